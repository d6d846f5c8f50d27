"""From discrete to continuous time in the form that a textbook would give. `twin` leads the passes."""
