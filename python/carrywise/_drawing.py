"""Text whose lines must stay under each other."""

import html


class Drawing(str):
    """A string that a prompt and a notebook show as it is, without quotes or wrapped lines."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre; overflow-x: auto">{html.escape(self)}</pre>'
