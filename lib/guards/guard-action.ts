import { randomUUID } from "node:crypto";
import { unstable_rethrow } from "next/navigation";
import type { z } from "zod";
import { isOperator } from "@/lib/auth/operators";
import { checkMember, type Member, type User, userOf } from "@/lib/auth/session";
import { withRedisBudget } from "@/lib/clients/redis";
import type { By } from "@/lib/clients/supabase";
import { sessionClient } from "@/lib/clients/supabase-session";
import { expireRecentCatalog } from "@/lib/entitlements/catalog";
import { type Decision, refund } from "@/lib/entitlements/consume";
import type { ActionResult, Role } from "@/lib/entitlements/types";
import { parseInput } from "@/lib/http/input";
import { conflict, forScreen, ProblemError } from "@/lib/http/problem";
import { sendEventsSoon } from "@/lib/runtime/event-outbox";
import { requestId } from "@/lib/runtime/request-id";
import { enforce, type GuardChecks } from "./enforce";
import { toProblem } from "./to-problem";

type Fields = Record<string, unknown>;

/** Call it with a form's data or an object, or hand it to `useActionState`. */
export type Action<Data> = {
  (fields: FormData | Fields): Promise<ActionResult<Data>>;
  (previous: unknown, fields: FormData): Promise<ActionResult<Data>>;
};

type MemberOptions = {
  /** The lowest role that may call it. The default is "member". */
  role?: Role;
  /** Lets a member through who is read-only because the org is over its seats. */
  evenIfReadOnly?: boolean;
};

type InputOption<Input> = { input: z.ZodType<Input> };

/**
 * Makes a server action for a member of the org that its `orgId` field names. It checks the session, the role and
 * whatever `options` asks for, then calls `handler` with the parsed input.
 *
 * The action returns `{ ok: true, data }` or `{ ok: false, problem }`, and throws only Next.js's own signals, such as
 * a redirect. If `handler` throws anything but a redirect, the meter is refunded.
 *
 * The org comes from the form and not from the cookie, so a tab that was left open never acts on the org that another
 * tab has switched to.
 *
 * @example
 * export const createReport = guardAction(
 *   { input: z.object({ name: nameField() }), requires: "export_csv", meter: "api_calls" },
 *   ({ org, input }) => saveReport(org.id, input.name),
 * );
 */
export function guardAction<Input, Data>(
  options: InputOption<Input> & GuardChecks<Input> & MemberOptions,
  handler: (context: Member & { input: Input; decision: Decision | null; by: By }) => Data | Promise<Data>,
) {
  return action(async ({ orgId, ...fields }, invocation) => {
    const member = await checkMember(await sessionClient(), {
      orgId,
      role: options.role,
      writes: !options.evenIfReadOnly,
      checkUser: (user) => requireExpected(user, invocation),
    });
    if (!member) throw signedOut();
    const by = byUser(member.user, invocation);
    const caller = { orgId: member.org.id, userId: member.user.id };
    const checked = await enforce(caller, options, async () => parseInput(options.input, fields));
    if (checked.problem)
      throw new ProblemError(checked.problem.code, checked.problem.detail, checked.problem);
    const { input, decision } = checked;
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

/** Makes a server action for anyone who is signed in, outside any org. It returns what `guardAction`'s does. */
export function guardUserAction<Input, Data>(
  options: InputOption<Input>,
  handler: (context: { input: Input; user: User; db: Member["db"]; by: By }) => Data | Promise<Data>,
) {
  return action(async (fields, invocation) =>
    handler({ ...(await signedIn(invocation)), input: parseInput(options.input, fields) }),
  );
}

/** Makes a server action that only an operator may call. It returns what `guardAction`'s does. */
export function guardOperatorAction<Input, Data>(
  options: InputOption<Input>,
  handler: (context: { input: Input; user: User; by: By }) => Data | Promise<Data>,
) {
  return action(async (fields, invocation) => {
    const { user } = await signedIn(invocation);
    if (!(await isOperator(user.id))) throw new ProblemError("forbidden", "Only an operator can do this.");
    try {
      return await handler({
        user,
        by: { actor: `operator:${user.id}`, cause: invocation.cause },
        input: parseInput(options.input, fields),
      });
    } finally {
      // They may have published, and will look at /pricing next.
      expireRecentCatalog();
    }
  });
}

/** Makes a server action that anyone on the internet may call. It only parses the input, and returns what `guardAction`'s does. */
export function publicAction<Input, Data>(
  options: InputOption<Input>,
  handler: (context: { input: Input }) => Data | Promise<Data>,
) {
  return action(async (fields) => handler({ input: parseInput(options.input, fields) }));
}

/** `expectedUserId` is the account that the form was rendered for, which <Form> sends. */
type Invocation = { cause: string; expectedUserId: unknown };

function action<Data>(run: (fields: Fields, invocation: Invocation) => Promise<Data>): Action<Data> {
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

async function signedIn(invocation: Invocation) {
  const db = await sessionClient();
  const user = await userOf(db);
  if (!user) throw signedOut();
  requireExpected(user, invocation);
  return { db, user, by: byUser(user, invocation) };
}

const signedOut = () => new ProblemError("unauthenticated", "You are signed out. Sign in and try again.");
const byUser = (user: User, { cause }: Invocation): By => ({ actor: `user:${user.id}`, cause });

function requireExpected(user: User, { expectedUserId }: Invocation) {
  if (expectedUserId && expectedUserId !== user.id)
    throw conflict(
      `You have signed in as ${user.email} since this page was opened. Reload it and try again.`,
    );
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
