/** What a piece of a template will hold, told before it is filled. */
import { placeholdersIn } from '../../../shared/catalog/placeholders.ts';
import type { StepContext } from '../step.ts';

function keysIn(data: unknown): string[] {
  if (typeof data === 'string') return placeholdersIn(data);
  return typeof data === 'object' && data !== null ? Object.values(data).flatMap(keysIn) : [];
}

export function holdsPassword(data: unknown, { recipe }: Pick<StepContext, 'recipe'>): boolean {
  return keysIn(data).some((key) => recipe.passwords.includes(key));
}

export function usesEmptySetting(data: unknown, { values }: Pick<StepContext, 'values'>): boolean {
  return keysIn(data).some((key) => values[key] === '');
}
