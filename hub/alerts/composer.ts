import type { ChannelType } from '../../shared/api/alerts.ts';
import { renderStructuredLines } from '../../shared/output/structured.ts';
import { KB } from '../../shared/units.ts';
import type { AlertRow, ChannelRow } from '../db/alert-tables.ts';
import { newId } from '../db/ids.ts';
import { OutputView, type Shown } from '../runs/output/output-view.ts';
import type { StoredOutput } from '../runs/output/stored-output.ts';
import { asTitle, type Content, lastPart, type Message, type OutputSource, shorten } from './message.ts';

const LAST_LINES = 20;
const LINE_LENGTH = 500;
const LAST_LINES_BYTES = 64 * KB;
/** Of all servers together, in a mail for the event `output`. */
const MAILED_OUTPUT_BYTES = 256 * KB;

/** Makes a row of the outbox into a message. Output is read only now, so that the end of a run stays cheap. */
export class Composer {
  constructor(
    private readonly stored: StoredOutput,
    private readonly hubUrl: string,
  ) {}

  async compose(alert: AlertRow, type: ChannelType): Promise<Message> {
    const { id, project, event, title, job, runId, createdAt } = alert;
    const { text, details, sources = [], outputRunId, isOutputWanted }: Content = JSON.parse(alert.content);
    const reading =
      type === 'smtp' && isOutputWanted ? this.wholeOutput(sources) : this.lastLines(sources[0]);
    return {
      ...{ id, project, event, title, job, createdAt, text, details },
      // The run may have been deleted, or its files damaged. The alert matters more than its lines.
      output: await reading.catch(() => undefined),
      link: runId && `${this.hubUrl}/runs/${runId}`,
      command: runId && `drover logs ${outputRunId ?? runId}`,
      toChannel: alert.toChannel === 1,
      alsoTo: JSON.parse(alert.alsoTo),
    };
  }

  test({ project, name }: ChannelRow, sender: string): Message {
    return {
      ...{ id: newId(), project, event: 'test', job: null, createdAt: Date.now(), details: {} },
      title: asTitle(`Test of the channel ${name}`),
      text: `${sender} sent this from the project ${project} on ${this.hubUrl}. Alerts can reach you here.`,
      ...{ link: null, command: null, toChannel: true, alsoTo: [] },
    };
  }

  private async lastLines(source: OutputSource | undefined): Promise<Message['output']> {
    const tail = source && (await this.tail(source, LAST_LINES_BYTES));
    if (!tail) return undefined;
    const lines = tail.split('\n').slice(-LAST_LINES);
    return {
      heading: `Last lines from ${source.label}:`,
      text: lines.map((line) => shorten(line, LINE_LENGTH)).join('\n'),
    };
  }

  private async wholeOutput(sources: OutputSource[]): Promise<Message['output']> {
    const share = Math.floor(MAILED_OUTPUT_BYTES / sources.length);
    const parts: NonNullable<Message['output']>[] = [];
    for (const source of sources) {
      const text = lastPart(await this.tail(source, share), share);
      const what = source.bytes > share ? 'The end of the output' : 'Output';
      if (text) parts.push({ heading: `${what} from ${source.label}:`, text });
    }
    const [first, ...others] = parts;
    const rest = others.map(({ heading, text }) => `\n\n${heading}\n${text}`);
    return first && { heading: first.heading, text: first.text + rest.join('') };
  }

  /** The clean lines that end within the last so many bytes. The keeper has masked secrets in them. */
  private async tail({ taskId, bytes }: OutputSource, length: number): Promise<string> {
    const view = new OutputView(this.stored, taskId, {
      format: 'clean',
      offset: Math.max(0, bytes - length),
    });
    const shown: Shown[] = [];
    for await (const part of view.readTo(bytes)) shown.push(...part);
    const text = [...shown, ...view.rest()].map(({ content }) => content).join('');
    return renderStructuredLines(text).trimEnd();
  }
}
