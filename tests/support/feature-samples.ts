import own from "@/pricing.config";
import { featureFiles, importDefaults } from "@/scripts/feature-files";
import { pricing } from "./example";
import type { TestStack } from "./test-stack";

/** For a stack that runs your routes and pages: the example catalog, with your capabilities at their defaults. */
export const capabilities = { ...own.capabilities, ...pricing.capabilities };

/** What a feature gives the tests that go through every route, action and page. All of it is optional. */
export type Samples = {
  /** A value for a path's segment, by the part of the address that leads up to it: `"projects/[id]"`. */
  segments?: Record<string, unknown>;
  /** A valid query, and a valid body, by address. */
  queries?: Record<string, object>;
  bodies?: Record<string, object>;
  /** Valid fields for each action, by its name, in an order in which each can be done. */
  actions?: Record<string, object>;
  /** The actions that a plain member may call. */
  forMembers?: string[];
  /** The actions that belong to no org, which any signed-in user may call. */
  forAnyUser?: string[];
  /** The addresses of the pages that a plain member may not open. */
  closedToMembers?: string[];
};

type MakeSamples = (stack: TestStack, org, name: string) => Samples | Promise<Samples>;

/** From each `features/<name>/samples.ts` and `tests/<name>/samples.ts`. Whatever they make for the org, they call `name`. */
export async function featureSamples(stack: TestStack, org, name: string) {
  const all = {
    segments: {},
    queries: {},
    bodies: {},
    actions: {},
    forMembers: [],
    forAnyUser: [],
    closedToMembers: [],
  };
  const files = [...featureFiles("samples.ts"), ...featureFiles("samples.ts", "tests")];
  for (const makeSamples of await importDefaults<MakeSamples>(files)) {
    const samples = await makeSamples(stack, org, name);
    for (const [kind, given] of Object.entries(samples))
      all[kind] = Array.isArray(given) ? [...all[kind], ...given] : { ...all[kind], ...given };
  }
  const withSegments = (address: string) =>
    Object.entries(all.segments).reduce(
      (filled, [end, value]) => filled.replace(end, end.replace(/\[\w+\]$/, String(value))),
      address,
    );
  return { ...all, withSegments };
}
