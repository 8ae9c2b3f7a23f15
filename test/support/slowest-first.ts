import { basename } from 'node:path';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/**
 * Starts the named files first, in that order, so that no long one is left to run alone at the end. In a fresh
 * clone Vitest knows no durations, and takes the others by their size.
 */
export function slowestFirst(...names: string[]): typeof BaseSequencer {
  const rank = ({ moduleId }: TestSpecification): number => {
    const index = names.indexOf(basename(moduleId, '.test.ts'));
    return index < 0 ? names.length : index;
  };
  return class extends BaseSequencer {
    override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
      return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
    }
  };
}
