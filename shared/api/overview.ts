import { z } from 'zod';
import { timeSchema } from './fields.ts';
import { serverSchema } from './servers.ts';

/** How many there are, and the first few. */
function some<Shape extends z.ZodRawShape>(shape: Shape, description: string) {
  return z.object({ count: z.int(), items: z.array(z.object(shape)) }).describe(description);
}

const ofJob = { project: z.string(), job: z.string() };
const ofRun = {
  id: z.string(),
  title: z.string().describe("Its job, `workflow / step`, or its command's start."),
};

export const overviewSchema = z
  .object({
    servers: z.object({
      total: z.int(),
      online: z.int(),
      draining: z.int(),
      newest: z.array(serverSchema.pick({ name: true, status: true, createdAt: true })),
    }),
    runs: z.object({ running: z.int(), queued: z.int(), hasAny: z.boolean() }),
    hasJobs: z.boolean(),
    nextSchedules: z.array(
      z.object({ id: z.string(), ...ofJob, description: z.string(), nextRunAt: timeSchema }),
    ),
    attention: z.object({
      offlineServers: some({ name: z.string(), lastSeenAt: timeSchema.nullable() }, 'Last seen first.'),
      fullDisks: some({ name: z.string(), percent: z.number() }, 'Of online servers. Fullest first.'),
      failingJobs: some({ ...ofJob, failures: z.int() }, 'Those that have not completed since they failed.'),
      lostRuns: some(ofRun, 'In the last 24 hours.'),
      failedCommands: some(
        ofRun,
        'Runs that are neither a job nor part of a workflow, in the last 24 hours.',
      ),
      missedSlots: some(
        { ...ofJob, slots: z.int() },
        'Jobs with slots that never ran, in the last 24 hours.',
      ),
      undeliveredAlerts: some(
        { project: z.string(), channel: z.string(), alerts: z.int() },
        'Channels with alerts that are held up, or were given up in the last 24 hours.',
      ),
      withoutChannel: some({ project: z.string() }, 'Projects with schedules, and no enabled alert channel.'),
    }),
  })
  .meta({ id: 'Overview' });

export type Overview = z.infer<typeof overviewSchema>;
export type Attention = Overview['attention'];
