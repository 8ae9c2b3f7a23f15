/** What the schema cannot see: fields that do not go together. */
import { settingsOf } from '../settings.ts';
import type { Template } from '../template.ts';
import { broken, type Fault } from './fault.ts';
import { methodFaults } from './method-faults.ts';
import { placeholderFaults } from './placeholder-faults.ts';
import { settingFaults } from './setting-faults.ts';
import { stepFaults } from './step-faults.ts';

export function templateFaults(template: Template): Fault[] {
  const { settings, methods, detect, publicPorts } = template;
  const isPort = (value: string | number): boolean =>
    /^\{\{.*\}\}$/.test(String(value)) || (/^[1-9]\d*$/.test(String(value)) && Number(value) <= 65_535);
  const noPort = 'It must be a port, or the placeholder of a setting of the type port.';
  return [
    ...settings.flatMap((setting, index) => settingFaults(template, setting, ['settings', index])),
    ...detect.flatMap(({ type, value }, index) =>
      broken(['detect', index], [[type === 'port' && !isPort(value), 'value', noPort]]),
    ),
    ...publicPorts.flatMap(({ port }, index) =>
      broken(['publicPorts', index], [[!isPort(port), 'port', noPort]]),
    ),
    ...methods.flatMap((method, index) => {
      const scope = { template, method, settings: settingsOf(template, method), path: ['methods', index] };
      return [...methodFaults(scope), ...stepFaults(scope), ...placeholderFaults(scope)];
    }),
  ];
}
