import { type AsyncRouteComponent, lazyRouteComponent } from '@tanstack/react-router';
import type { FunctionComponent } from 'react';
import { SECOND } from '../../../shared/units.ts';
import { api, HubError } from '../client/api.ts';
import { live } from '../client/live.ts';

const ASK_EVERY_MS = 2 * SECOND;

/** A view whose code is fetched when it is first opened. If the hub is away then, it waits for it. */
export function lazyView<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, FunctionComponent>>,
  name: Name,
): AsyncRouteComponent<object> {
  return lazyRouteComponent(async () => {
    // A browser never tries a failed import again.
    if (live.state.value === 'lost') await untilHubAnswers();
    try {
      return { default: (await load())[name] as FunctionComponent };
    } catch (error) {
      // The router now reloads the page, which is right after an upgrade, and a dead end without a hub.
      await untilHubAnswers();
      throw error;
    }
  });
}

let waiting: Promise<void> | undefined;

function untilHubAnswers(): Promise<void> {
  waiting ??= (async () => {
    while (await isHubAway()) await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
    waiting = undefined;
  })();
  return waiting;
}

function isHubAway(): Promise<boolean> {
  return api.auth.me.$get().then(
    () => false,
    (error) => error instanceof HubError && error.code === 'NO_ANSWER',
  );
}
