import type { ReactNode } from 'react';
import { RANGES, type Range } from '../../../shared/api/ranges.ts';
import { Choice } from './form.tsx';

const OPTIONS = RANGES.map((value) => ({ value, label: value.charAt(0).toUpperCase() + value.slice(1) }));

/** `text` is from the address, where anything can be typed. */
export function rangeOf(text: string | undefined, otherwise: Range): Range {
  return RANGES.find((range) => range === text) ?? otherwise;
}

export function RangeChoice({ value, onChange }: { value: Range; onChange(range: string): void }): ReactNode {
  return <Choice label="Time range" value={value} options={OPTIONS} onChange={onChange} />;
}
