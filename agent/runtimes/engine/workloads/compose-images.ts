/** Which images of a Compose file Drover obtains, and which are left to Compose. */

export interface ComposeService {
  image?: string;
  build?: unknown;
  platform?: string;
  profiles?: string[];
  pull_policy?: string;
}

export function imagesOfServices(services: ComposeService[]): { ours: string[]; leavesSome: boolean } {
  const built = services.flatMap(({ build, image }) => (build ? image : []));
  const ours = services.filter(
    ({ image, build, platform, profiles, pull_policy }) =>
      !(build ?? platform ?? profiles ?? pull_policy) && !built.includes(image),
  );
  return {
    ours: [...new Set(ours.flatMap(({ image }) => image ?? []))],
    leavesSome: ours.length < services.length,
  };
}
