import { memo, type ReactNode } from 'react';
import type { RunStats, Tally } from '../../../shared/api/metrics.ts';
import { formatDuration } from '../../../shared/units.ts';
import { Chart } from '../ui/chart.tsx';
import { Columns } from '../ui/layout.tsx';

const formatCount = (count: number): string => count.toLocaleString();

/** Outcomes and durations over time, of all runs or of one job's. */
export const RunCharts = memo(function RunCharts({ stats }: { stats: RunStats }): ReactNode {
  const { range, stepMs, total, buckets } = stats;
  const times = buckets.map(({ at }) => at);
  const valuesOf = (field: keyof Tally): (number | null)[] => buckets.map((bucket) => bucket[field]);
  const none = `No run ended in the last ${range}`;
  return (
    <Columns min={300}>
      <Chart
        title="Outcomes"
        summary={
          total.completed + total.failed + total.other > 0
            ? `${formatCount(total.completed)} completed and ${formatCount(total.failed)} failed in the last ${range}`
            : none
        }
        unit="count"
        {...{ times, stepMs }}
        format={formatCount}
        series={[
          { label: 'Completed', token: '--accent-bar', values: valuesOf('completed') },
          { label: 'Failed', token: '--bad', values: valuesOf('failed') },
          { label: 'Other', token: '--line-strong', values: valuesOf('other') },
        ]}
      />
      <Chart
        title="Duration"
        summary={
          total.averageMs === null
            ? none
            : `${formatDuration(total.averageMs)} on average, and ${formatDuration(total.longestMs ?? 0)} at most`
        }
        unit="duration"
        {...{ times, stepMs }}
        format={formatDuration}
        series={[
          { label: 'Average', token: '--busy', values: valuesOf('averageMs') },
          { label: 'Longest', token: '--line-strong', values: valuesOf('longestMs'), isFaint: true },
        ]}
      />
    </Columns>
  );
});
