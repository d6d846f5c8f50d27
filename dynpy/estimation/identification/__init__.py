"""Which parameters the data can tell apart near one vector, and how well."""
