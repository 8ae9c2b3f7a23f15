import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const CONTROL = {
  border: '1px solid var(--line-strong)',
  borderRadius: 'var(--radius)',
  background: 'var(--surface)',
  fontSize: 'var(--small)',
};

/** Made of the tokens, so it follows the light and the dark theme by itself. */
export const theme: Extension = [
  EditorView.theme({
    '&': { maxHeight: '65vh', fontSize: 'var(--small)' },
    '&.cm-focused': { outline: 'none' },
    '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.6' },
    '.cm-content': { padding: 'var(--s2) 0', caretColor: 'var(--text)' },
    '.cm-line': { padding: '0 var(--s3)' },
    '.cm-gutters': { border: 'none', background: 'var(--page)', color: 'var(--soft)' },
    '.cm-lineNumbers .cm-gutterElement': { padding: '0 var(--s2) 0 var(--s3)' },
    '.cm-placeholder': { color: 'var(--soft)' },
    '.cm-specialChar': { color: 'var(--bad)' },
    '.cm-panels': { borderColor: 'var(--line)', background: 'var(--page)', color: 'var(--text)', zIndex: 1 },
    '.cm-button, .cm-button:active, .cm-textfield': CONTROL,
    '.cm-searchMatch': { background: 'var(--warn-ground)' },
    '.cm-searchMatch-selected': { outline: '1px solid var(--warn)' },
    '&.cm-focused .cm-matchingBracket': { background: 'var(--accent-ground)' },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: [tags.keyword, tags.operatorKeyword], color: 'var(--special)' },
      { tag: [tags.string, tags.regexp], color: 'var(--good)' },
      { tag: [tags.number, tags.bool, tags.null, tags.atom, tags.attributeName], color: 'var(--warn)' },
      { tag: [tags.comment, tags.meta], color: 'var(--soft)', fontStyle: 'italic' },
      {
        tag: [
          tags.function(tags.variableName),
          tags.function(tags.propertyName),
          tags.standard(tags.variableName),
          tags.className,
        ],
        color: 'var(--busy)',
      },
      {
        tag: [tags.definition(tags.variableName), tags.definition(tags.propertyName)],
        color: 'var(--accent)',
      },
      { tag: tags.invalid, color: 'var(--bad)' },
    ]),
  ),
];
