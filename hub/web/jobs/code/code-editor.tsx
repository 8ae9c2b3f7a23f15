import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState } from '@codemirror/state';
import {
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder as showWhenEmpty,
} from '@codemirror/view';
import { type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useRef } from 'react';
import css from './code.module.css';
import { loadSyntax, type Syntax } from './syntax.ts';
import { theme } from './theme.ts';

const syntax = new Compartment();
/** Tab is left alone, so that it moves on, and Ctrl-Enter is the form's. */
const KEYS = [...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap, ...searchKeymap];

interface EditorProps {
  label: string;
  language: Syntax;
  value: string;
  placeholder?: string;
  /** Without it, the text can only be read. */
  onChange?(value: string): void;
}

export function CodeEditor({ label, language, value, placeholder = '', onChange }: EditorProps): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  /** The text that the editor and `value` last agreed on. */
  const agreed = useRef(value);
  const isReadOnly = !onChange;

  const report = useEffectEvent((text: string) => {
    if (text === agreed.current) return;
    agreed.current = text;
    onChange?.(text);
  });
  const create = useEffectEvent(
    () =>
      new EditorView({
        parent: frame.current as HTMLElement,
        doc: value,
        extensions: [
          EditorView.cspNonce.of(
            document.querySelector<HTMLElement>('meta[property=csp-nonce]')?.nonce ?? '',
          ),
          EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
          EditorView.editable.of(!isReadOnly),
          EditorState.readOnly.of(isReadOnly),
          EditorView.lineWrapping,
          EditorView.updateListener.of(({ docChanged, state }) => docChanged && report(state.doc.toString())),
          [lineNumbers(), highlightSpecialChars(), history(), bracketMatching(), indentOnInput()],
          [keymap.of(KEYS), showWhenEmpty(placeholder), theme, syntax.of([])],
        ],
      }),
  );
  useLayoutEffect(() => {
    const view = create();
    editor.current = view;
    return () => view.destroy();
  }, []);

  useLayoutEffect(() => {
    const view = editor.current;
    if (!view || value === agreed.current) return;
    const insert = view.state.toText(value);
    agreed.current = insert.toString();
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } });
  }, [value]);

  useEffect(() => {
    let isWanted = true;
    loadSyntax(language).then(
      (extension) => isWanted && editor.current?.dispatch({ effects: syntax.reconfigure(extension) }),
      // The text is still there, without colours.
      () => {},
    );
    return () => {
      isWanted = false;
    };
  }, [language]);

  return <div ref={frame} className={css.editor} data-read-only={isReadOnly} />;
}
