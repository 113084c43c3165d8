"""Writes a document by splicing its changes into the original text. What was not changed is copied as it is."""

import html
import re
from collections import defaultdict
from collections.abc import Mapping
from operator import itemgetter

from lxml import etree

from player.mei.undo import History
from player.mei.xml import XML_ID, Element

_ATTRIBUTE = re.compile(r"""(\s+)([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_NAME = re.compile(r"<([^\s/>]+)")
_NOT_PLAIN = re.compile(r"[^ !#-%'-;=?-~]")
"""A character that may need escaping, in some encoding."""
_TRAILING_COMMENT = re.compile(r"[ \t]*<!--(?:(?!-->).)*-->(?=[ \t]*[\r\n])")
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
_START_THEN_END = itemgetter(0, 1)


def write_document(history: History, overrides: Mapping[Element, Mapping[str, str]] | None = None) -> bytes:
    """Returns the bytes of the edited file. `overrides` gives attribute values that apply to this copy only."""
    return history.document.source.encode(_Writer(history, overrides or {}).text())


class _Writer:
    """Builds the text of an edited document, rewriting only the elements that changed or hold a change."""

    def __init__(self, history: History, overrides: Mapping[Element, Mapping[str, str]]) -> None:
        self._history = history
        self._document = document = history.document
        self._overrides = overrides
        self._source = document.source.text
        self._rewritten = {element for element, count in history.rewrites.items() if count}
        self._dirty_children: dict[Element | None, set[Element]] = defaultdict(set)
        for element in (*history.first_attributes, *history.first_children, *self._rewritten, *overrides):
            link: Element | None = element
            while link is not None and link not in (siblings := self._dirty_children[parent := link.getparent()]):
                siblings.add(link)
                link = parent
        newline = re.search(r"\r\n|\n|\r", self._source)
        self._newline = newline[0] if newline else "\n"

    def text(self) -> str:
        """Returns the whole text of the file with the changes in it."""
        root = self._document.root
        if root not in self._dirty_children[None]:
            return self._source
        ranges = self._document.source_ranges
        root_range = ranges[0]
        first_child_start = ranges[1].start if len(ranges) > 1 else 0
        root_indent = self._line_start(root_range.start).lstrip("\r\n")
        child_indent = self._line_start(first_child_start).lstrip("\r\n")
        self._indent_unit = child_indent.removeprefix(root_indent)
        return self._source[: root_range.start] + self._element(root, "", "") + self._source[root_range.end :]

    def _line_start(self, offset: int) -> str:
        """Returns the line break and indentation before the tag at `offset`, or nothing if it opens no line."""
        before = self._source[max(0, offset - 400) : offset]
        line_end = before.rstrip(" \t")
        if not line_end.endswith(("\n", "\r")):
            return ""
        return before[len(line_end) - (2 if line_end.endswith("\r\n") else 1) :]

    def _element(self, element: Element, line_start: str, prefix: str) -> str:
        """Returns the text of an element as it is now.

        `line_start` is the line break and indentation before it, and `prefix` is the file's prefix for MEI elements.
        """
        if element not in self._document.order:
            return self._new_element(element, line_start, prefix)
        source = self._source
        own_range = self._document.source_ranges[self._document.order[element]]
        if element not in self._dirty_children[element.getparent()]:
            return source[own_range.start : own_range.end]
        opening = self._start_tag(element, source[own_range.start : own_range.content_start])
        name = _NAME.findall(opening)[0]
        prefix = name[: name.find(":") + 1]
        is_rewritten = element in self._rewritten
        content = self._mixed_content(element, prefix) if is_rewritten else self._content(element, prefix)
        if own_range.content_end < own_range.end:
            return opening + content + source[own_range.content_end : own_range.end]
        return f"{opening[:-2].rstrip()}>{content}</{name}>" if content else opening

    def _start_tag(self, element: Element, tag: str) -> str:
        """Returns the original start `tag` with the changed attributes replaced, removed or added."""
        old = self._history.first_attributes.get(element, dict(element.items()))
        new = self._attributes(element)
        for key in [key for key in {**old, **new} if old.get(key) != new.get(key)]:
            name = self._attribute_name(element, key)
            attributes = list(_ATTRIBUTE.finditer(tag))
            found = next((one for one in attributes if one[2] == name), None)
            if found and key in new:
                tag = tag[: found.start(3)] + self._quote_attribute(new[key], found[3][0]) + tag[found.end() :]
            elif found:
                tag = tag[: found.start()] + tag[found.end() :]
            elif key in new:
                at = attributes[-1].end() if attributes else 1 + len(_NAME.findall(tag)[0])
                quote = attributes[-1][3][0] if attributes else '"'
                tag = f"{tag[:at]} {name}={self._quote_attribute(new[key], quote)}{tag[at:]}"
        return tag

    def _attributes(self, element: Element) -> dict[str, str]:
        """Returns an element's attributes as they are to be written, with the overrides applied."""
        return {**dict(element.items()), **self._overrides.get(element, {})}

    def _content(self, parent: Element, prefix: str) -> str:
        """Returns an element's original content, patched where children were changed, removed or added."""
        source = self._source
        ranges = self._document.source_ranges
        order = self._document.order
        parent_range = ranges[order[parent]]
        dirty = self._dirty_children[parent]
        first = self._history.first_children.get(parent)
        now = None if first is None else list(parent.iterchildren(etree.Element))
        patches: list[tuple[int, int, str]] = []
        staying: set[Element] = dirty
        if first is not None and now is not None and first != now:
            staying = _in_first_order(first, now, order)
            for child in first:
                if child not in staying:
                    start, _, _, end = ranges[order[child]]
                    ends_line = not source[end : end + 200].partition("\n")[0].partition("\r")[0].strip()
                    if ends_line:
                        start -= len(self._line_start(start))
                    patches.append((start, end, ""))
            patches += self._insertions(parent, first, now, staying, prefix)
        for child in dirty & staying:
            start, _, _, end = ranges[order[child]]
            patches.append((start, end, self._element(child, "", prefix)))
        pieces = []
        reached = parent_range.content_start
        for start, end, text in sorted(patches, key=_START_THEN_END):
            pieces += [source[reached:start], text]
            reached = max(reached, end)
        return "".join([*pieces, source[reached : parent_range.content_end]])

    def _insertions(
        self, parent: Element, first: list[Element], now: list[Element], staying: set[Element], prefix: str
    ) -> list[tuple[int, int, str]]:
        """Returns a patch (start, end, text) for each child that is new or has moved, indented like its siblings."""
        ranges = self._document.source_ranges
        order = self._document.order
        parent_range = ranges[order[parent]]
        outer = self._line_start(parent_range.start)
        if first:
            inner = self._line_start(ranges[order[first[-1]]].start)
        else:
            inner = outer + self._indent_unit if outer else ""
        insertions = []
        before = None
        for child in now:
            if child in staying:
                before = child
                continue
            at = parent_range.content_start if before is None else ranges[order[before]].end
            # A comment at the end of a line belongs to what stands before it.
            has_end_tag = parent_range.content_end < parent_range.end
            if has_end_tag and (comment := _TRAILING_COMMENT.match(self._source, at, parent_range.content_end + 1)):
                at = comment.end()
            insertions.append((at, at, inner + self._element(child, inner, prefix)))
        if insertions and parent_range.content_start == parent_range.content_end:
            insertions.append((parent_range.content_end, parent_range.content_end, outer))
        return insertions

    def _new_element(self, element: Element, line_start: str, prefix: str) -> str:
        """Serialises an element that the original text does not have."""
        if not isinstance(element.tag, str):
            return etree.tostring(element, encoding="unicode", with_tail=False).replace("\n", self._newline)
        if element.tag.startswith("{"):
            return self._encodable(etree.tostring(element, encoding="unicode", with_tail=False))
        opening = prefix + element.tag + self._new_attributes(element)
        if not len(element) and not element.text:
            return f"<{opening}/>"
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

    def _new_attributes(self, element: Element) -> str:
        """Serialises the attributes of a new element, each after a space, with the namespaces that they need."""
        # An alignment or a scanned book adds thousands of elements that need no care.
        if element not in self._overrides and not _NOT_PLAIN.search("".join(element.values())):
            text = "".join([f' {"xml:id" if key == XML_ID else key}="{value}"' for key, value in element.items()])
            if "{" not in text:
                return text
        attributes = self._attributes(element)
        names = {key: self._attribute_name(element, key) for key in attributes}
        used = {name.partition(":")[0] for name in names.values() if ":" in name} - {"xml"}
        pairs = [(f"xmlns:{name}", element.nsmap[name]) for name in sorted(used)]
        pairs += [(names[key], value) for key, value in attributes.items()]
        return "".join(f" {name}={self._quote_attribute(value)}" for name, value in pairs)

    def _mixed_content(self, element: Element, prefix: str) -> str:
        """Serialises an element's text and children as they are now, adding no indentation."""
        pieces = [self._element(child, "", prefix) + self._escape_text(child.tail) for child in element]
        return self._escape_text(element.text) + "".join(pieces)

    @staticmethod
    def _attribute_name(element: Element, key: str) -> str:
        """Returns an attribute's name with its prefix, given lxml's `{namespace}name`."""
        if not key.startswith("{"):
            return key
        namespace, _, name = key[1:].partition("}")
        prefixes = {uri: prefix for prefix, uri in element.nsmap.items() if prefix} | {_XML_NAMESPACE: "xml"}
        return f"{prefixes[namespace]}:{name}"

    def _encodable(self, text: str) -> str:
        """Replaces the characters that the file's encoding lacks with character references."""
        encoding = self._document.source.encoding
        return text.encode(encoding, "xmlcharrefreplace").decode(encoding)

    def _escape_text(self, text: str | None) -> str:
        if not text or not _NOT_PLAIN.search(text):
            return text or ""
        escaped = html.escape(text, quote=False).replace("\r", "&#13;")
        return self._encodable(escaped).replace("\n", self._newline)

    def _quote_attribute(self, value: str, quote: str = '"') -> str:
        """Returns an attribute value escaped and in quotes."""
        escaped = re.sub(f"[{quote}\t\r\n]", lambda found: f"&#{ord(found[0])};", html.escape(value, quote=False))
        return quote + self._encodable(escaped.replace("&#34;", "&quot;")) + quote


def _in_first_order(first: list[Element], now: list[Element], order: Mapping[Element, int]) -> set[Element]:
    """Returns the children whose text can stay where it is, given the original children and those of now."""
    original = set(first)
    staying = set()
    reached = -1
    for child in now:
        if child in original and order[child] > reached:
            staying.add(child)
            reached = order[child]
    return staying
