/** Networks and volumes. */
import type { Context } from 'hono';
import { z } from 'zod';
import {
  fleetPageOf,
  fleetQuerySchema,
  type PlaceQuery,
  placeQuerySchema,
} from '../../shared/api/fleet-lists.ts';
import {
  listedNetworkSchema,
  listedVolumeSchema,
  networkRequestSchema,
  removedSchema,
  volumeRequestSchema,
} from '../../shared/api/networks-and-volumes.ts';
import type { RuntimeKind } from '../../shared/containers/kinds.ts';
import { maskSecrets } from '../../shared/containers/secrets.ts';
import { engineNameSchema } from '../../shared/containers/spec.ts';
import { invalid } from '../api-error.ts';
import { type Env, json, jsonBody, route } from '../http/routing.ts';
import type { Place } from '../remote/visit.ts';
import type { Engines } from './engines.ts';
import { type Listing, requireListed } from './fleet-page.ts';
import { containerRouter, READ, WRITE } from './router.ts';

const tags = ['Networks and volumes'];
const CREATE = { right: 'write:containers', in: 'body' } as const;

type Named = { name: string; id?: string; runtime: RuntimeKind };

function listing<const Noun extends string, Item extends z.ZodType>(noun: Noun, item: Item) {
  return route(READ, {
    method: 'get',
    path: `/${noun}s` as const,
    operationId: `${noun}.list`,
    summary: `List ${noun}s, by server and name`,
    tags,
    request: { query: fleetQuerySchema },
    responses: { 200: json(fleetPageOf(item), `A page of ${noun}s.`) },
  });
}

function creating<const Noun extends string, Body extends z.ZodType, Item extends z.ZodType>(
  noun: Noun,
  body: Body,
  item: Item,
) {
  return route(CREATE, {
    method: 'post',
    path: `/${noun}s` as const,
    operationId: `${noun}.create`,
    audit: { fields: ['runtime', 'driver'] },
    summary: `Make a ${noun}`,
    tags,
    request: { body: jsonBody(body) },
    responses: { 201: json(item, `The ${noun}, also if it was there with the same settings.`) },
  });
}

function removing<const Noun extends string>(noun: Noun) {
  return route(WRITE, {
    method: 'delete',
    path: `/${noun}s/{name}` as const,
    operationId: `${noun}.remove`,
    summary: `Remove a ${noun} that no container uses`,
    tags,
    request: { params: z.object({ name: engineNameSchema }), query: placeQuerySchema },
    responses: { 200: json(removedSchema, 'It is gone, or was not there.') },
  });
}

export function networkAndVolumeRoutes({ engines }: { engines: Engines }) {
  const placeOf = async (c: Context<Env>, name: string, { server }: PlaceQuery): Promise<Place> => {
    c.var.trail.note({ target: name });
    const place = await engines.place(c.var.caller, c.var.project, server);
    c.var.trail.note({ details: { server: place.name } });
    return place;
  };
  const remove = async (c: Context<Env>, kind: 'networks' | 'volumes', name: string, query: PlaceQuery) => {
    const place = await placeOf(c, name, query);
    const { project } = c.var;
    const before: Listing<Named> = await engines.call(place, `${kind}.list`, {
      project,
      runtime: query.runtime,
    });
    const runtime = query.runtime ?? runtimeWith(place, name, before);
    await engines.call(place, `${kind}.remove`, { project, runtime, name });
    // An engine also takes the start of a network's id.
    const wasThere =
      before.isCut || before.items.some((item) => item.name === name || item.id?.startsWith(name));
    return c.json({ server: place.name, name, wasThere }, 200);
  };
  const keyOf = ({ name, runtime }: { name: string; runtime: string }): string => `${name} ${runtime}`;

  return containerRouter()
    .openapi(listing('network', listedNetworkSchema), async (c) => {
      const { caller, project } = c.var;
      const { runtime, ...query } = c.req.valid('query');
      const ask = (place: Place) => engines.call(place, 'networks.list', { project, runtime });
      const page = await engines.page(
        caller,
        project,
        query,
        ask,
        (network) => `${keyOf(network)} ${network.id}`,
      );
      return c.json({ ...page, items: page.items.map(maskSecrets) }, 200);
    })
    .openapi(creating('network', networkRequestSchema, listedNetworkSchema), async (c) => {
      const { server, ...spec } = c.req.valid('json');
      const place = await placeOf(c, spec.name, { server });
      const network = await engines.call(place, 'networks.create', { ...spec, project: c.var.project });
      return c.json({ ...maskSecrets(network), server: place.name }, 201);
    })
    .openapi(removing('network'), (c) =>
      remove(c, 'networks', c.req.valid('param').name, c.req.valid('query')),
    )
    .openapi(listing('volume', listedVolumeSchema), async (c) => {
      const { caller, project } = c.var;
      const { runtime, ...query } = c.req.valid('query');
      const ask = (place: Place) => engines.call(place, 'volumes.list', { project, runtime });
      const page = await engines.page(caller, project, query, ask, keyOf);
      return c.json({ ...page, items: page.items.map(maskSecrets) }, 200);
    })
    .openapi(creating('volume', volumeRequestSchema, listedVolumeSchema), async (c) => {
      const { server, ...spec } = c.req.valid('json');
      const place = await placeOf(c, spec.name, { server });
      const volume = await engines.call(place, 'volumes.create', { ...spec, project: c.var.project });
      return c.json({ ...maskSecrets(volume), server: place.name }, 201);
    })
    .openapi(removing('volume'), (c) =>
      remove(c, 'volumes', c.req.valid('param').name, c.req.valid('query')),
    );
}

/** Removing what a runtime lacks succeeds, so asking the wrong one would only seem to work. */
function runtimeWith(place: Place, name: string, listing: Listing<Named>): RuntimeKind | undefined {
  const items = listing.items.filter((item) => item.name === name);
  requireListed(place, { ...listing, items });
  const [runtime, another] = new Set(items.map((item) => item.runtime));
  if (another)
    throw invalid(`${place.name} has "${name}" on ${runtime} and on ${another}. Say which, with --runtime.`);
  return runtime;
}
