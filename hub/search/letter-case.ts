/** No script beyond this has capitals. */
const LAST_CASED = 0x1ffff;
const CASED = /\p{Cased}/u;

let casedCharacters: string | undefined;

/** All that a regular expression with the flags `iu` takes for this character. Some have three forms: σ, ς and Σ. */
export function casesOf(character: string): string[] {
  if (!CASED.test(character)) return [character];
  casedCharacters ??= listCased();
  return casedCharacters.match(new RegExp(character, 'giu')) ?? [character];
}

function listCased(): string {
  const cased: string[] = [];
  for (let code = 0; code <= LAST_CASED; code++) {
    const character = String.fromCodePoint(code);
    if (CASED.test(character)) cased.push(character);
  }
  return cased.join('');
}
