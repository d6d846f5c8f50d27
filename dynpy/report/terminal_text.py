"""Text that is safe to print."""


def printable(text: str) -> str:
    """A file's name must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
