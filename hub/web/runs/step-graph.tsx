import { Link } from '@tanstack/react-router';
import { ArrowUpRight, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Status } from '../../../shared/statuses.ts';
import { STATUS_LOOKS, StatusBadge } from '../ui/badges.tsx';
import css from './step-graph.module.css';
import { type Cell, layOut } from './step-layout.ts';

const NODE = { width: 176, height: 52 };
const GAP = { x: 44, y: 12 };

export interface GraphStep {
  name: string;
  /** All that it waits for, also where a definition leaves that unsaid. */
  needs: readonly string[];
  status?: Status | undefined;
  runId?: string | null | undefined;
}

interface GraphProps {
  steps: readonly GraphStep[];
  /** A step's name. */
  selected?: string | undefined;
  /** Without it, a step that has a run is a link to that. */
  onSelect?(name: string): void;
}

const leftOf = ({ column }: Cell): number => column * (NODE.width + GAP.x);
const topOf = ({ row }: Cell): number => row * (NODE.height + GAP.y);

/** A workflow's steps from left to right, each after those that it needs. */
export function StepGraph({ steps, selected, onSelect }: GraphProps): ReactNode {
  if (steps.length === 0) return null;
  const { places, edges, columns, rows } = layOut(steps);
  const end = { column: columns, row: rows };
  const size = { width: leftOf(end) - GAP.x, height: topOf(end) - GAP.y };
  const pathsOf = (some: typeof edges): string =>
    [...new Set(some.flatMap(({ cells }) => piecesOf(cells)))].join('');
  const ofSelected = edges.filter(({ from, to }) => [from, to].some((at) => steps[at]?.name === selected));
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide one is scrolled with the keyboard
    <figure className={css.frame} aria-label="Graph of the steps" tabIndex={0}>
      <div className={css.graph} style={size}>
        <svg {...size} aria-hidden="true">
          <path d={pathsOf(edges)} />
          <path d={pathsOf(ofSelected)} className={css.chosen} />
        </svg>
        <ol>
          {places.map((place, index) => {
            const step = steps[index] as GraphStep;
            const tone = place.problem ? 'bad' : step.status && STATUS_LOOKS[step.status].tone;
            return (
              <li
                key={index}
                data-tone={tone ?? 'plain'}
                data-selected={step.name === selected}
                style={{ left: leftOf(place), top: topOf(place), ...NODE }}
              >
                <Node
                  step={step}
                  problem={place.problem}
                  isSelected={step.name === selected}
                  onSelect={onSelect}
                />
              </li>
            );
          })}
        </ol>
      </div>
    </figure>
  );
}

interface NodeProps {
  step: GraphStep;
  problem: string | undefined;
  isSelected: boolean;
  onSelect: GraphProps['onSelect'];
}

function Node({ step: { name, needs, status, runId }, problem, isSelected, onSelect }: NodeProps): ReactNode {
  const after = needs.length > 0 ? `after ${needs.join(', ')}` : 'at the start';
  const look = { className: css.node, title: `${name}: ${problem ?? after}` };
  const content = (
    <>
      {problem ? <TriangleAlert /> : status && <StatusBadge isBare status={status} />}
      <span className={css.words}>
        <span className="clip strong">{name || 'Unnamed'}</span>{' '}
        <small className="clip">{problem ?? after}</small>
      </span>
    </>
  );
  if (!onSelect && !runId) return <div {...look}>{content}</div>;
  const link = { to: '/runs/$id', params: { id: runId ?? '' } } as const;
  if (!onSelect) {
    return (
      <Link {...link} {...look}>
        {content}
      </Link>
    );
  }
  return (
    <>
      <button type="button" aria-pressed={isSelected} onClick={() => onSelect(name)} {...look}>
        {content}
      </button>
      {runId && (
        <Link {...link} className={css.open} aria-label={`The run of ${name}`}>
          <ArrowUpRight />
        </Link>
      )}
    </>
  );
}

/** Across each gap in a curve, and straight through each cell on the way. */
function piecesOf(cells: Cell[]): string[] {
  return cells.slice(1).map((cell, index) => {
    const from = cells[index] as Cell;
    const [x, fromY, toY] = [leftOf(cell), topOf(from) + NODE.height / 2, topOf(cell) + NODE.height / 2];
    const curve = `M${x - GAP.x} ${fromY}C${x - GAP.x / 2} ${fromY} ${x - GAP.x / 2} ${toY} ${x} ${toY}`;
    return curve + (index < cells.length - 2 ? `h${NODE.width}` : 'm-5-4l4 4l-4 4');
  });
}
