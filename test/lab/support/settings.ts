function setting(name: string): string {
  const value = process.env[name];
  // Outside the lab's namespaces, these tests would change the machine's own network and mounts.
  if (!value) throw new Error(`${name} is not set. Start the lab with: npm run test:lab`);
  return value;
}

/** The files of a small Debian with systemd. Never written to. */
export const SERVER_IMAGE = setting('LAB_SERVER_IMAGE');
/** The cgroup that holds the whole lab. */
export const LAB_CGROUP = setting('LAB_CGROUP');
