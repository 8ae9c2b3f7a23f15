import { z } from 'zod';
import { taskSchema } from '../../shared/api/runs.ts';
import { SECOND } from '../../shared/units.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { createRouter, json, route } from '../http/routing.ts';
import type { Caller } from '../identity/caller.ts';
import { TASK_TOKEN_MS, type TaskTokens } from '../identity/task-tokens.ts';
import { presentTask } from './present.ts';

const tags = ['From inside a task'];

const show = route('task', {
  method: 'get',
  path: '/task',
  operationId: 'task.self',
  summary: 'The task that this token belongs to',
  tags,
  responses: { 200: json(taskSchema, 'The task.') },
});

const refresh = route('task', {
  method: 'post',
  path: '/task/token',
  operationId: 'task.refresh',
  summary: "Swap a task's token for a fresh one",
  tags,
  audit: { byHandler: true },
  responses: { 200: json(z.object({ token: z.string(), expiresIn: z.int() }), 'The token.') },
});

/** Neither route names a task: the token does. */
export function taskRoutes(db: Db, presence: Presence, tokens: TaskTokens) {
  const idOf = ({ credential }: Caller): string => (credential.kind === 'task' ? credential.id : '');
  return createRouter()
    .openapi(show, async (c) => {
      const task = await db
        .selectFrom('tasks')
        .selectAll()
        .where('id', '=', idOf(c.var.caller))
        .executeTakeFirstOrThrow();
      return c.json(presentTask(task, presence), 200);
    })
    .openapi(refresh, (c) =>
      c.json({ token: tokens.issue(idOf(c.var.caller)), expiresIn: TASK_TOKEN_MS / SECOND }, 200),
    );
}
