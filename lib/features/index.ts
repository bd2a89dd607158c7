// What the files that are found by name in features/<name>/ are written with. See docs/features.md.
export { defineEnv, type FeatureEnv } from "./env";
export type { RetentionRule } from "./retention";

/** In `seed.ts`: fills a new demo account. `call` takes a path under /api/v1, and a body to POST. */
export type Seed = (call: (path: string, body?: unknown) => Promise<unknown>) => Promise<void>;

/** In `public-routes.ts`: a file with routes, actions or a page that anyone on the internet may call. */
export type PublicRoute = {
  /** From the project's root, such as "app/api/webhooks/github/route.ts". */
  file: string;
  /** The methods of a route, or the names of actions. A page has none. */
  exports?: string[];
  /** Why it is safe without a guard. */
  reason: string;
};
