"""The document's text with its changes spliced in. What was not changed is copied, never serialised again."""

import html
import re
from collections import defaultdict
from collections.abc import Mapping
from operator import itemgetter

from lxml import etree

from player.mei.undo import History
from player.mei.xml import Element

_ATTRIBUTE = re.compile(r"""(\s+)([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_NAME = re.compile(r"<([^\s/>]+)")
_LINE_START = re.compile(r"(?:\r\n|\n|\r)[ \t]*\Z")
_REMARK = re.compile(r"[ \t]*<!--(?:(?!-->).)*-->(?=[ \t]*[\r\n])")
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
_START_THEN_END = itemgetter(0, 1)


def write_document(history: History, overrides: Mapping[Element, Mapping[str, str]] | None = None) -> bytes:
    """`overrides` are attribute values for this copy only."""
    return history.document.source.encode(_Writer(history, overrides or {}).text())


class _Writer:
    def __init__(self, history: History, overrides: Mapping[Element, Mapping[str, str]]) -> None:
        self._history = history
        self._document = document = history.document
        self._overrides = overrides
        self._source = document.source.text
        self._rewritten = {element for element, count in history.rewrites.items() if count}
        self._dirty_children: dict[Element | None, set[Element]] = defaultdict(set)
        for element in (*history.first_attributes, *history.first_children, *self._rewritten, *overrides):
            for link in (element, *element.iterancestors()):
                self._dirty_children[link.getparent()].add(link)
        newline = re.search(r"\r\n|\n|\r", self._source)
        self._newline = newline[0] if newline else "\n"

    def text(self) -> str:
        root = self._document.root
        if root not in self._dirty_children[None]:
            return self._source
        span = self._document.spans[0]
        first_child = self._document.spans[1].start if len(self._document.spans) > 1 else 0
        self._indent_unit = (
            self._line_start(first_child).lstrip("\r\n").removeprefix(self._line_start(span.start).lstrip("\r\n"))
        )
        return self._source[: span.start] + self._element(root, "", "") + self._source[span.end :]

    def _line_start(self, offset: int) -> str:
        """The line break and indentation before a tag that opens its line; otherwise nothing."""
        found = _LINE_START.search(self._source, max(0, offset - 400), offset)
        return found[0] if found else ""

    def _element(self, element: Element, line_start: str, prefix: str) -> str:
        if element not in self._document.order:
            return self._new_element(element, line_start, prefix)
        source, span = self._source, self._document.spans[self._document.order[element]]
        if element not in self._dirty_children[element.getparent()]:
            return source[span.start : span.end]
        opening = self._start_tag(element, source[span.start : span.content_start])
        name = _NAME.findall(opening)[0]
        prefix = name[: name.find(":") + 1]
        content = (self._mixed_content if element in self._rewritten else self._content)(element, prefix)
        if span.content_end < span.end:
            return opening + content + source[span.content_end : span.end]
        return f"{opening[:-2].rstrip()}>{content}</{name}>" if content else opening

    def _start_tag(self, element: Element, tag: str) -> str:
        old = self._history.first_attributes.get(element, dict(element.items()))
        new = self._attributes(element)
        for key in [key for key in {**old, **new} if old.get(key) != new.get(key)]:
            name = self._attribute_name(element, key)
            attributes = list(_ATTRIBUTE.finditer(tag))
            found = next((one for one in attributes if one[2] == name), None)
            if found and key in new:
                tag = tag[: found.start(3)] + self._quoted(new[key], found[3][0]) + tag[found.end() :]
            elif found:
                tag = tag[: found.start()] + tag[found.end() :]
            elif key in new:
                at = attributes[-1].end() if attributes else 1 + len(_NAME.findall(tag)[0])
                quote = attributes[-1][3][0] if attributes else '"'
                tag = f"{tag[:at]} {name}={self._quoted(new[key], quote)}{tag[at:]}"
        return tag

    def _attributes(self, element: Element) -> dict[str, str]:
        return {**dict(element.items()), **self._overrides.get(element, {})}

    def _content(self, parent: Element, prefix: str) -> str:
        source, spans, order = self._source, self._document.spans, self._document.order
        span, dirty = spans[order[parent]], self._dirty_children[parent]
        first = self._history.first_children.get(parent)
        now = None if first is None else list(parent.iterchildren(etree.Element))
        patches: list[tuple[int, int, str]] = []
        staying: set[Element] = dirty
        if first is not None and now is not None and first != now:
            staying = _in_first_order(first, now, order)
            for child in first:
                if child not in staying:
                    start, _, _, end = spans[order[child]]
                    ends_line = not source[end : end + 200].partition("\n")[0].partition("\r")[0].strip()
                    if ends_line:
                        start -= len(self._line_start(start))
                    patches.append((start, end, ""))
            patches += self._insertions(parent, first, now, staying, prefix)
        for child in dirty & staying:
            start, _, _, end = spans[order[child]]
            patches.append((start, end, self._element(child, "", prefix)))
        pieces, reached = [], span.content_start
        for start, end, text in sorted(patches, key=_START_THEN_END):
            pieces += [source[reached:start], text]
            reached = max(reached, end)
        return "".join([*pieces, source[reached : span.content_end]])

    def _insertions(
        self, parent: Element, first: list[Element], now: list[Element], staying: set[Element], prefix: str
    ) -> list[tuple[int, int, str]]:
        spans, order = self._document.spans, self._document.order
        span = spans[order[parent]]
        outer = self._line_start(span.start)
        inner = self._line_start(spans[order[first[-1]]].start) if first else outer and outer + self._indent_unit
        insertions, before = [], None
        for child in now:
            if child in staying:
                before = child
                continue
            at = span.content_start if before is None else spans[order[before]].end
            # A comment at the end of a line belongs to what stands before it.
            if span.content_end < span.end and (remark := _REMARK.match(self._source, at, span.content_end + 1)):
                at = remark.end()
            insertions.append((at, at, inner + self._element(child, inner, prefix)))
        if insertions and span.content_start == span.content_end:
            insertions.append((span.content_end, span.content_end, outer))
        return insertions

    def _new_element(self, element: Element, line_start: str, prefix: str) -> str:
        if not isinstance(element.tag, str):
            return etree.tostring(element, encoding="unicode", with_tail=False).replace("\n", self._newline)
        if element.tag.startswith("{"):
            return self._encodable(etree.tostring(element, encoding="unicode", with_tail=False))
        names = {key: self._attribute_name(element, key) for key in self._attributes(element)}
        used = {name.partition(":")[0] for name in names.values() if ":" in name} - {"xml"}
        pairs = [(f"xmlns:{name}", element.nsmap[name]) for name in sorted(used)]
        pairs += [(names[key], value) for key, value in self._attributes(element).items()]
        opening = prefix + element.tag + "".join(f" {name}={self._quoted(value)}" for name, value in pairs)
        if (
            element.text
            or element.tag == "annot"
            or not line_start
            or any(child.tail for child in element if child not in self._document.order)
        ):
            content = self._mixed_content(element, prefix)
        else:
            inner = line_start + self._indent_unit
            content = "".join(inner + self._element(child, inner, prefix) for child in element)
            if content:
                content += line_start
        return f"<{opening}>{content}</{prefix}{element.tag}>" if content else f"<{opening}/>"

    def _mixed_content(self, element: Element, prefix: str) -> str:
        pieces = [self._element(child, "", prefix) + self._escaped(child.tail) for child in element]
        return self._escaped(element.text) + "".join(pieces)

    @staticmethod
    def _attribute_name(element: Element, key: str) -> str:
        if not key.startswith("{"):
            return key
        namespace, _, name = key[1:].partition("}")
        prefixes = {uri: prefix for prefix, uri in element.nsmap.items() if prefix} | {_XML_NAMESPACE: "xml"}
        return f"{prefixes[namespace]}:{name}"

    def _encodable(self, text: str) -> str:
        encoding = self._document.source.encoding
        return text.encode(encoding, "xmlcharrefreplace").decode(encoding)

    def _escaped(self, text: str | None) -> str:
        escaped = html.escape(text or "", quote=False).replace("\r", "&#13;")
        return self._encodable(escaped).replace("\n", self._newline)

    def _quoted(self, value: str, quote: str = '"') -> str:
        escaped = re.sub(f"[{quote}\t\r\n]", lambda found: f"&#{ord(found[0])};", html.escape(value, quote=False))
        return quote + self._encodable(escaped.replace("&#34;", "&quot;")) + quote


def _in_first_order(first: list[Element], now: list[Element], order: Mapping[Element, int]) -> set[Element]:
    """The children that can keep their text where it is."""
    original, staying, reached = set(first), set(), -1
    for child in now:
        if child in original and order[child] > reached:
            staying.add(child)
            reached = order[child]
    return staying
