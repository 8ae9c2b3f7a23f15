import type { Language } from '../../shared/api/job-definition.ts';

/** Without node:path, since the web app's editor asks too. */
const EXTENSION = /\.\w+$/;
const BY_EXTENSION: Record<string, Language> = {
  '.sh': 'bash',
  '.bash': 'bash',
  '.py': 'python',
  '.js': 'node',
  '.cjs': 'node',
  '.mjs': 'node',
};

/** These lines ask for no more than the language does, which also finds the program where it is elsewhere. */
const PLAIN_FIRST_LINE = /^#! ?\/(?:usr\/)?(?:local\/)?bin\/(?:env +)?(bash|sh|python|node)3? *$/;

/** For a script that does not say. `start` is its beginning, and nothing if it is not text. */
export function inferLanguage(start: string | undefined, path?: string): Language {
  if (start === undefined) return 'executable';
  const [firstLine = ''] = start.split(/\r?\n/, 1);
  if (firstLine.startsWith('#!')) return (PLAIN_FIRST_LINE.exec(firstLine)?.[1] as Language) ?? 'executable';
  return BY_EXTENSION[EXTENSION.exec(path ?? '')?.[0].toLowerCase() ?? ''] ?? 'bash';
}

export function isShell(language: Language): language is 'bash' | 'sh' {
  return language === 'bash' || language === 'sh';
}
