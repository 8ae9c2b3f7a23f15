import type { Context } from 'hono';
import { z } from 'zod';
import { pageOf } from '../../shared/api/fields.ts';
import { projectPageQuerySchema, projectQuerySchema } from '../../shared/api/jobs.ts';
import {
  missedSlotsSchema,
  newScheduleSchema,
  savedScheduleSchema,
  scheduleChangeSchema,
  scheduleQuerySchema,
  scheduleSchema,
  timesQuerySchema,
  timesSchema,
} from '../../shared/api/schedules.ts';
import { checkTimezone, describeCron, parseTimetable } from '../../shared/cron/timetable.ts';
import { slotsAfter } from '../../shared/upcoming-slots.ts';
import { isoTime } from '../http/paging.ts';
import { createRouter, type Env, json, jsonBody, route } from '../http/routing.ts';
import { at } from '../jobs/field-error.ts';
import type { Schedules } from './schedules.ts';

const tags = ['Schedules'];
const READ = { right: 'read:jobs', in: 'query' } as const;
const WRITE = { right: 'write:jobs', in: 'query' } as const;
const one = { params: z.object({ id: z.string() }), query: projectQuerySchema };
const fields = ['job', 'name', 'cron', 'timezone', 'enabled', 'missed'];

const list = route(
  { right: 'read:jobs', in: 'each' },
  {
    method: 'get',
    path: '/schedules',
    operationId: 'schedule.list',
    summary: 'List schedules',
    tags,
    request: { query: scheduleQuerySchema },
    responses: { 200: json(pageOf(scheduleSchema), 'A page of schedules.') },
  },
);

const times = route(
  { right: 'read:jobs', in: 'each' },
  {
    method: 'get',
    path: '/schedule-times',
    operationId: 'schedule.times',
    summary: 'Put a cron expression in words, and give its next times',
    tags,
    request: { query: timesQuerySchema },
    responses: { 200: json(timesSchema, 'The times.') },
  },
);

const show = route(READ, {
  method: 'get',
  path: '/schedules/{id}',
  operationId: 'schedule.show',
  summary: 'Show a schedule',
  tags,
  request: one,
  responses: { 200: json(scheduleSchema, 'The schedule.') },
});

const misses = route(READ, {
  method: 'get',
  path: '/schedules/{id}/misses',
  operationId: 'schedule.misses',
  summary: 'List the slots that a schedule has missed, newest first',
  tags,
  request: { ...one, query: projectPageQuerySchema },
  responses: { 200: json(pageOf(missedSlotsSchema), 'A page of misses.') },
});

const create = route(WRITE, {
  method: 'post',
  path: '/schedules',
  operationId: 'schedule.create',
  audit: { fields },
  summary: 'Add a schedule to a job',
  tags,
  request: { query: projectQuerySchema, body: jsonBody(newScheduleSchema) },
  responses: { 201: json(savedScheduleSchema, 'The schedule.') },
});

const change = route(WRITE, {
  method: 'patch',
  path: '/schedules/{id}',
  operationId: 'schedule.change',
  audit: { fields },
  summary: 'Change, enable or disable a schedule',
  tags,
  request: { ...one, body: jsonBody(scheduleChangeSchema) },
  responses: { 200: json(savedScheduleSchema, 'The schedule.') },
});

const remove = route(WRITE, {
  method: 'delete',
  path: '/schedules/{id}',
  operationId: 'schedule.delete',
  summary: 'Take a schedule off its job',
  tags,
  request: one,
  responses: { 200: json(scheduleSchema, 'The schedule as it was.') },
});

export function scheduleRoutes(schedules: Schedules) {
  const savingOf = ({ var: { project, caller } }: Context<Env>) => ({ project, caller });
  return createRouter()
    .openapi(list, async (c) => c.json(await schedules.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(times, (c) => {
      const { cron, timezone, from = Date.now(), count } = c.req.valid('query');
      at('timezone', () => checkTimezone(timezone));
      const slots = slotsAfter(
        at('cron', () => parseTimetable(cron, timezone)),
        from,
        count,
      );
      return c.json({ description: describeCron(cron), times: slots.map((slot) => isoTime(slot)) }, 200);
    })
    .openapi(show, async (c) => c.json(await schedules.get(c.var.project, c.req.param('id')), 200))
    .openapi(misses, async (c) =>
      c.json(await schedules.misses(c.var.project, c.req.param('id'), c.req.valid('query')), 200),
    )
    .openapi(create, async (c) => {
      const { job, ...written } = await c.req.json<z.input<typeof newScheduleSchema>>();
      return c.json(await schedules.add(job, written, savingOf(c)), 201);
    })
    .openapi(change, async (c) =>
      c.json(await schedules.change(c.req.param('id'), c.req.valid('json'), savingOf(c)), 200),
    )
    .openapi(remove, async (c) => c.json(await schedules.delete(c.req.param('id'), savingOf(c)), 200));
}
