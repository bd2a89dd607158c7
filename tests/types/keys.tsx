// Each mistake stands under the same line written correctly. These use only the keys that every fork keeps.
import { expectTypeOf } from "vitest";
import { z } from "zod";
import { Gate } from "@/components/entitlements/gate";
import { UsageMeter } from "@/components/entitlements/usage-meter";
import { db } from "@/lib/clients/supabase";
import { can, consume, guardAction, guardRoute, limit, reserve, type User } from "@/lib/entitlements";

const org = "";
const ok = () => Response.json({});

// A misspelt key does not compile in a check.
can(org, "audit_log");
// @ts-expect-error
can(org, "audit_logs");
limit(org, "seats");
// @ts-expect-error
limit(org, "seat");
consume(org, "api_calls");
// @ts-expect-error
consume(org, "api_call");
reserve(org, "api_calls", { amount: 1, ttlSeconds: 60 });
// @ts-expect-error
reserve(org, "api_call", { amount: 1, ttlSeconds: 60 });

// Nor does a key of the wrong kind.
// @ts-expect-error
can(org, "api_calls");
// @ts-expect-error
consume(org, "seats");
// @ts-expect-error
limit(org, "audit_log");

// Nor an action that is not among the meter's costs.
// @ts-expect-error
consume(org, "api_calls", { action: "no_such_action" });
// @ts-expect-error
reserve(org, "api_calls", { action: "no_such_action" });
// @ts-expect-error
guardRoute({ meter: "api_calls", action: "no_such_action" }, ok);

// Nor a misspelt key or option in a guard.
guardRoute({ requires: "audit_log", rate: "api_rate", meter: "api_calls" }, ok);
// @ts-expect-error
guardRoute({ requires: "auditlog" }, ok);
// @ts-expect-error
guardRoute({ rate: "api_rates" }, ok);
// @ts-expect-error
guardRoute({ meter: "api_rate" }, ok);
// @ts-expect-error
guardRoute({ require: "audit_log" }, ok);
guardAction({ input: z.object({}), meter: "api_calls" }, ok);
// @ts-expect-error
guardAction({ input: z.object({}), meter: "api_call" }, ok);

// Nor in a component.
<Gate capability="audit_log">Log</Gate>;
// @ts-expect-error
<Gate capability="audit-log">Log</Gate>;
<UsageMeter capability="api_calls" />;
// @ts-expect-error
<UsageMeter capability="apicalls" />;

// Nor a misspelt table.
db().from("orgs");
// @ts-expect-error
db().from("org");

// A route's handler gets its parsed input, and a user whenever only members can call.
guardRoute({ auth: "member", input: z.object({ count: z.coerce.number() }) }, ({ input, user }) => {
  expectTypeOf(input).toEqualTypeOf<{ count: number }>();
  expectTypeOf(user).toEqualTypeOf<User>();
  return ok();
});
guardRoute({ auth: ["key", "member"] }, ({ user }) => {
  expectTypeOf(user).toEqualTypeOf<User | null>();
  return ok();
});
