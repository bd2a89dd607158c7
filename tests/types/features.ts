import { expectTypeOf } from "vitest";
import { z } from "zod";
import { defineEnv, type RetentionRule } from "@/lib/features";

// A feature's variables have their schemas' types, and a misspelt name does not compile.
const env = defineEnv({ variables: { MAPS_ZOOM: z.coerce.number() }, local: { MAPS_ZOOM: "3" } });
expectTypeOf(env()).toEqualTypeOf<{ MAPS_ZOOM: number }>();
// @ts-expect-error
defineEnv({ variables: { MAPS_KEY: z.string() }, local: { MAP_KEY: "local" } });

// Nor does a misspelt table or column in a retention rule.
[
  { table: "orgs", column: "created_at", days: 30 },
  // @ts-expect-error
  { table: "org", column: "created_at", days: 30 },
  // @ts-expect-error
  { table: "orgs", column: "revoked_at", days: 30 },
] satisfies RetentionRule[];
