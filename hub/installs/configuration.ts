/** What a change consists of, worked out from what was asked and what is there. */
import type { Recipe } from '../../shared/catalog/recipe.ts';
import type { Given } from '../../shared/catalog/setting-value.ts';
import { checkSettings, describeFaults, generatePassword } from '../../shared/catalog/settings.ts';
import { formatSize } from '../../shared/units.ts';
import { invalid } from '../api-error.ts';
import { INSTALL_LIMITS } from './limits.ts';
import { isPassword, type Passwords } from './passwords.ts';
import type { Snapshot } from './snapshots.ts';

export interface Configuration {
  snapshot: Snapshot;
  /** A hub admin wrote the template. */
  byHubAdmin: boolean;
  values: Record<string, string>;
  passwords: Passwords;
}

/** What stands in for the settings that are not given. */
export interface Inherited {
  values: Record<string, string>;
  passwords: Passwords;
  /** The keys of the settings on whose inherited value, or lack of one, data depend. */
  fixed: Set<string>;
  /** Added to the refusal of another value for one of those. */
  advice?: string | undefined;
}

export function configure(
  source: Pick<Configuration, 'snapshot' | 'byHubAdmin'>,
  given: Record<string, Given>,
  inherited: Inherited,
): Configuration {
  const fields = source.snapshot.fields.map((field) => ({ ...field, fixed: false }));
  const earlier = { values: inherited.values, passwords: [...inherited.passwords.keys()] };
  const { values, faults, toGenerate, passwords: typed } = checkSettings(fields, given, earlier);
  if (faults.length > 0) throw invalid(describeFaults(faults));

  const passwords: Passwords = new Map();
  for (const field of fields.filter(isPassword)) {
    const kept = inherited.passwords.get(field.key);
    const value = Object.hasOwn(typed, field.key) ? typed[field.key] : undefined;
    if (value !== undefined && value !== kept?.value) passwords.set(field.key, { value, isGenerated: false });
    else if (kept) passwords.set(field.key, kept);
    else if (toGenerate.includes(field))
      passwords.set(field.key, { value: generatePassword(field), isGenerated: true });
  }
  const bytes = [...passwords.values()].reduce((sum, { value }) => sum + Buffer.byteLength(value), 0);
  if (bytes > INSTALL_LIMITS.passwordBytes)
    throw invalid(`An app's passwords can have ${formatSize(INSTALL_LIMITS.passwordBytes)} together.`);

  const configuration = { ...source, values, passwords };
  const moved = differences(configuration, inherited).filter((key) => inherited.fixed.has(key));
  if (moved.length === 0) return configuration;
  const why = `${moved.join(', ')}: It cannot change after the install, since the app's data depend on it.`;
  throw invalid(inherited.advice ? `${why} ${inherited.advice}` : why);
}

/** The keys of its settings that have another value there, passwords too. */
export function differences(
  { snapshot, values, passwords }: Configuration,
  other: Pick<Configuration, 'values' | 'passwords'>,
): string[] {
  const [own, others] = [values, other.values].map((record) => new Map(Object.entries(record)));
  return snapshot.fields
    .map(({ key }) => key)
    .filter(
      (key) =>
        (own?.get(key) ?? passwords.get(key)?.value ?? '') !==
        (others?.get(key) ?? other.passwords.get(key)?.value ?? ''),
    );
}

/** For a change on top of `present`. `kept` has the passwords that the store holds for settings that are new. */
export function inheritFrom(present: Configuration, next: Snapshot, kept: Passwords): Inherited {
  const passwords = new Map([...kept, ...present.passwords]);
  const before = new Map(present.snapshot.fields.map((field) => [field.key, field]));
  const fixed = new Set<string>();
  for (const field of next.fields) {
    const old = before.get(field.key);
    if (old && (old.fixed || field.fixed)) fixed.add(field.key);
    // A setting that has become a password keeps its value. The reverse would show a password.
    const value = old && isPassword(field) && !isPassword(old) && present.values[field.key];
    if (value) passwords.set(field.key, { value, isGenerated: false });
  }
  return { values: present.values, passwords, fixed };
}

export function recipeOf(
  { project, name }: Pick<Recipe, 'project' | 'name'>,
  { snapshot, values, passwords }: Configuration,
): Recipe {
  const { template, method } = snapshot;
  return { project, name, template, method, values, passwords: [...passwords.keys()] };
}
