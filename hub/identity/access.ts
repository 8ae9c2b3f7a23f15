/** Who may call a route: anyone, the holder of a usable join token, or the holder of the admin token. */
export type Access = 'public' | 'join' | 'admin';

export interface Caller {
  /** Recorded on what it creates. */
  id: string;
}
