import type { Missing } from '../../../shared/catalog/plan.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Need, StepContext } from '../step.ts';
import { type Distribution, distributionOf, suppliersOf } from './suppliers.ts';

/** Commands whose package brings a service that must run. */
const SERVICES = new Set(['nginx', 'docker']);

/** What is missing, with what else it takes to supply it. */
export interface Lack extends Missing {
  /** It must be started. */
  service?: string;
  /** Its packages are there, so starting it is enough. */
  isInstalled?: boolean;
}

/** Each thing once, with all that it is needed for. */
export async function findMissing(needs: Need[], context: StepContext): Promise<Lack[]> {
  const absent = await absentCommands(needs, context);
  let distribution: Distribution | undefined;
  const lackOf = async (need: Need): Promise<Omit<Lack, 'why'> | undefined> => {
    if ('check' in need) return need.check();
    if ('root' in need) return context.machine.isRoot ? undefined : { what: 'root', packages: [] };
    if (!absent.includes(need.command)) return undefined;
    distribution ??= await distributionOf(context);
    const packages = suppliersOf(need.command, distribution);
    const isService = packages.length > 0 && SERVICES.has(need.command);
    return { what: need.command, packages, ...(isService && { service: need.command }) };
  };

  const missing = new Map<string, Lack>();
  for (const need of needs) {
    const lack = await lackOf(need);
    if (!lack) continue;
    const known = missing.get(lack.what);
    if (!known) missing.set(lack.what, { ...lack, why: need.why });
    else if (!known.why.includes(need.why)) known.why += `, and ${need.why}`;
  }
  return [...missing.values()];
}

async function absentCommands(needs: Need[], { look }: StepContext): Promise<string[]> {
  const commands = needs.flatMap((need) => ('command' in need ? shellQuote(need.command) : []));
  if (commands.length === 0) return [];
  const script = `for name in ${commands.join(' ')}; do command -v "$name" >/dev/null || printf '%s\\n' "$name"; done`;
  return (await look(script)).stdout.split('\n');
}
