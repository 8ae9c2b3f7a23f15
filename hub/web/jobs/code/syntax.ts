import { indentUnit, StreamLanguage } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import type { Language } from '../../../../shared/api/job-definition.ts';

export type Syntax = Language | 'yaml';

/** Each is fetched when it is first shown. */
export async function loadSyntax(syntax: Syntax): Promise<Extension> {
  switch (syntax) {
    case 'python':
      return [(await import('@codemirror/lang-python')).pythonLanguage, indentUnit.of('    ')];
    case 'node':
      return (await import('@codemirror/lang-javascript')).javascriptLanguage;
    case 'yaml':
      return (await import('@codemirror/lang-yaml')).yamlLanguage;
    case 'executable':
      return [];
    default:
      return StreamLanguage.define((await import('@codemirror/legacy-modes/mode/shell')).shell);
  }
}
