import { type Cell, formatTable } from '../../cli/view/table.ts';
import { formatSize, plural } from '../../shared/units.ts';
import type { Figure, Unit } from './figure.ts';
import type { Machine } from './machine.ts';

export interface Report {
  machine: Machine;
  /** The figures of each scenario, by its name. */
  scenarios: Record<string, Figure[]>;
  /** Why a scenario has none. */
  failures: Record<string, string>;
}

const HEADER = ['SCENARIO', 'WORK', 'DROVER', 'AGAINST', 'RATIO', 'TARGET', 'RESULT'];

export function formatReport({ machine, scenarios, failures }: Report): string {
  const rows = Object.entries(scenarios).flatMap(([name, figures]) =>
    figures.map((figure) => [name, ...cellsOf(figure)]),
  );
  return [
    '',
    formatTable(process.stdout, HEADER, rows),
    ...Object.entries(failures).map(([name, failure]) => `${name} was not measured. ${failure}\n`),
    formatMachine(machine),
  ].join('\n');
}

function cellsOf({ work, unit, drover, against, ratio, target, met }: Figure): Cell[] {
  return [
    work,
    quantity(drover.median, unit),
    against ? `${against.name}: ${quantity(against.median, unit)}` : '',
    ratio === undefined ? '' : quantity(ratio, '×'),
    `${target.bound} ${quantity(target.value, ratio === undefined ? unit : '×')}`,
    met ? { text: 'met', style: 'green' } : { text: 'missed', style: 'red' },
  ];
}

function quantity(value: number, unit: Unit | '×'): string {
  const rounded = value >= 100 ? Math.round(value) : Number(value.toPrecision(3));
  return `${rounded}${unit === '%' || unit === '×' ? '' : ' '}${unit}`;
}

function formatMachine({ cpu, cores, memoryBytes, kernel, load, scratchParent, versions }: Machine): string {
  const software = Object.entries(versions).map(([name, version]) => `${name} ${version}`);
  return [
    `${cpu}, ${plural(cores, 'core')}, ${formatSize(memoryBytes)}, Linux ${kernel}`,
    software.join(', '),
    `Data in ${scratchParent}. Load before the start: ${load.toFixed(2)}.`,
  ].join('\n');
}
