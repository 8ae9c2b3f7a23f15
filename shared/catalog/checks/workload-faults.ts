import { z } from 'zod';
import { containerFields } from '../../containers/spec.ts';
import { fillData, placeholdersIn } from '../placeholders.ts';
import { defaultValues } from '../settings.ts';
import type { MethodOf, Setting } from '../template.ts';
import { broken, type Fault } from './fault.ts';
import { faultsOf, plainWords } from './schema-faults.ts';
import type { Scope } from './scope.ts';

const workloadSchema = z.strictObject(containerFields);

/** Each is tried with the defaults, and with a made-up value where there is none. */
export function workloadFaults(scope: Scope<MethodOf<'kubernetes'>>): Fault[] {
  const { template, method, settings, path } = scope;
  const at = [...path, 'workloads'];
  const workloads = Object.entries(method.workloads);
  if (workloads.length === 0) return [{ path: at, message: 'Give at least one.' }];
  const samples = placeholdersIn(JSON.stringify(workloads)).map((key) => {
    return [key, sampleOf(settings.find((setting) => setting.key === key))];
  });
  const values = { ...Object.fromEntries(samples), ...defaultValues(template, method) };
  return workloads.flatMap(([name, written]) => {
    const parsed = workloadSchema.safeParse(fillData(written, values), { error: plainWords });
    if (!parsed.success) return faultsOf(parsed.error, [...at, name]);
    const { mounts, networks, init, ports, restart } = parsed.data;
    const absent = 'Kubernetes has no such thing. Leave it out.';
    return broken(
      [...at, name],
      [
        [mounts.some(({ type }) => type === 'bind'), 'mounts', 'Use a named volume, like data:/var/lib/app.'],
        [ports.some(({ hostIp }) => hostIp), 'ports', "Leave the address out: a port is the Service's."],
        [networks.length > 0, 'networks', absent],
        [init, 'init', absent],
        [
          restart === 'no' || restart === 'on-failure',
          'restart',
          'A workload always restarts. Leave it out.',
        ],
      ],
    );
  });
}

function sampleOf(setting: Setting | undefined): string {
  if (setting?.type === 'path') return '/sample';
  if (setting?.type === 'port' || setting?.type === 'number') return String(setting.min ?? 1);
  return setting?.choices?.[0] ?? 'sample';
}
