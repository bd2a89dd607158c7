import { randomUUID } from "node:crypto";
import { unstable_rethrow } from "next/navigation";
import type { z } from "zod";
import { isOperator } from "@/lib/auth/operators";
import { type Member, memberOf, type User, userOf } from "@/lib/auth/session";
import { withRedisBudget } from "@/lib/clients/redis";
import type { By } from "@/lib/clients/supabase";
import { sessionClient } from "@/lib/clients/supabase-session";
import { type Decision, refund } from "@/lib/entitlements/consume";
import { requireActiveMember } from "@/lib/entitlements/excess";
import type { ActionResult, Role } from "@/lib/entitlements/types";
import { parseInput, toOrgId } from "@/lib/http/input";
import { conflict, forScreen, ProblemError } from "@/lib/http/problem";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { requestId } from "@/lib/runtime/request-id";
import { admit, type Needs } from "./admit";
import { toProblem } from "./to-problem";

type Fields = Record<string, unknown>;

/** Call it with a form's data or an object, or hand it to `useActionState`. */
export type Action<Data> = {
  (fields: FormData | Fields): Promise<ActionResult<Data>>;
  (previous: unknown, fields: FormData): Promise<ActionResult<Data>>;
};

type Who = {
  role?: Role;
  /** Lets a member through who is read-only because the org is over its seats. */
  evenIfReadOnly?: boolean;
};

type Takes<Input> = { input: z.ZodType<Input> };

/**
 * An action in the org that its `orgId` field names. The org comes with the form, not from the cookie,
 * so a tab that was left open never acts on the org that another tab has switched to.
 */
export function guardAction<Input, Data>(
  options: Takes<Input> & Needs<Input> & Who,
  handler: (context: Member & { input: Input; decision: Decision | null; by: By }) => Data | Promise<Data>,
) {
  return action(async ({ orgId, ...fields }, call) => {
    const { db, user, by } = await signedIn(call);
    const member = await memberOf(db, user, toOrgId(orgId), options.role ?? "member");
    if (!options.evenIfReadOnly) await requireActiveMember(member.org.id, user.id);
    const caller = { orgId: member.org.id, userId: user.id };
    const admission = await admit(caller, options, async () => parseInput(options.input, fields));
    if (admission.problem)
      throw new ProblemError(admission.problem.code, admission.problem.detail, admission.problem);
    const { input, decision } = admission;
    try {
      return await handler({ ...member, input, decision, by });
    } catch (error) {
      if (decision && !isRedirect(error)) await refund(decision);
      throw error;
    } finally {
      sendEventsSoon(member.org.id);
    }
  });
}

/** An action for anyone who is signed in, outside any org. */
export function guardUserAction<Input, Data>(
  options: Takes<Input>,
  handler: (context: { input: Input; user: User; db: Member["db"]; by: By }) => Data | Promise<Data>,
) {
  return action(async (fields, call) =>
    handler({ ...(await signedIn(call)), input: parseInput(options.input, fields) }),
  );
}

/** An action in the operator console. */
export function guardOperatorAction<Input, Data>(
  options: Takes<Input>,
  handler: (context: { input: Input; user: User; by: By }) => Data | Promise<Data>,
) {
  return action(async (fields, call) => {
    const { user } = await signedIn(call);
    if (!(await isOperator(user.id))) throw new ProblemError("forbidden", "Only an operator can do this.");
    return handler({
      user,
      by: { actor: `operator:${user.id}`, cause: call.cause },
      input: parseInput(options.input, fields),
    });
  });
}

/** An action that anyone on the internet may call. Each one is listed in tests/structure/guards.test.ts. */
export function publicAction<Input, Data>(
  options: Takes<Input>,
  handler: (context: { input: Input }) => Data | Promise<Data>,
) {
  return action(async (fields) => handler({ input: parseInput(options.input, fields) }));
}

/** `expectedUserId` is the account that the form was drawn for, which <Form> sends. */
type Call = { cause: string; expectedUserId: unknown };

function action<Data>(run: (fields: Fields, call: Call) => Promise<Data>): Action<Data> {
  return async (...args: unknown[]): Promise<ActionResult<Data>> => {
    const cause = `request:${(await requestId()) ?? randomUUID()}`;
    try {
      const { expectedUserId, ...fields } = fieldsOf(args.at(-1));
      return { ok: true, data: await withRedisBudget(() => run(fields, { cause, expectedUserId })) };
    } catch (error) {
      unstable_rethrow(error);
      return { ok: false, problem: forScreen(await toProblem(error)) };
    }
  };
}

async function signedIn({ cause, expectedUserId }: Call) {
  const db = await sessionClient();
  const user = await userOf(db);
  if (!user) throw new ProblemError("unauthenticated", "You are signed out. Sign in and try again.");
  if (expectedUserId && expectedUserId !== user.id)
    throw conflict(
      `You have signed in as ${user.email} since this page was opened. Reload it and try again.`,
    );
  return { db, user, by: { actor: `user:${user.id}`, cause } };
}

/** A name that a form sends more than once becomes a list. */
function fieldsOf(given: unknown): Fields {
  if (!(given instanceof FormData)) return typeof given === "object" ? { ...given } : {};
  const lists = new Map<string, FormDataEntryValue[]>();
  for (const [name, value] of given) {
    if (!lists.has(name)) lists.set(name, []);
    lists.get(name)?.push(value);
  }
  return Object.fromEntries(
    [...lists]
      .filter(([name]) => !name.startsWith("$ACTION"))
      .map(([name, values]) => [name, values.length > 1 ? values : values[0]]),
  );
}

function isRedirect(error: unknown) {
  return error instanceof Error && "digest" in error && String(error.digest).startsWith("NEXT_REDIRECT");
}
