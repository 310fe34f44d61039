"""The first screen, where no folder was given."""

from gridloss.app.session import Session


def draw(session: Session) -> None:
    pass


def choose(session: Session) -> None:
    pass
