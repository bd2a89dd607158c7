import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import { stripe } from "@/lib/clients/stripe";
import { isListedPublic } from "../../support/public-routes";
import { productFiles } from "../../support/source";
import type { TestStack } from "../../support/test-stack";
import { addressOf, serverActions } from "../../support/visitor";
import type { World } from "./samples";
import { toJson, toUrl } from "./values";

type Fields = Record<string, unknown>;
type Input = {
  path?: Fields;
  query?: Fields;
  body?: unknown;
  bytes?: BodyInit;
  headers?: Record<string, string>;
};
type Reply = {
  status: number;
  text: string;
  problem?: { status: number; detail: string; field: string | null };
};

/** Something that takes input from outside. In `send`, `bytes` takes the place of the body. */
export type Target = {
  name: string;
  kind: "route" | "action" | "page";
  /** A route that reads its body. One behind a flag does not, while the flag is off. */
  readsBody?: boolean;
  valid: Input;
  send(input: Input): Promise<Reply>;
};

/** Every route, action and page in the app. */
export async function findTargets(stack: TestStack, world: World): Promise<Target[]> {
  const cookieOf = (who: keyof World["browsers"]) => ({
    cookie: [...world.browsers[who].jar].map((pair) => pair.join("=")).join("; "),
  });

  /** As the route's guard asks. A page, or a route with no guard, gets what its address suggests. */
  function callerOf(guard, address: string) {
    const [auth] = guard ? [guard.auth ?? "key"].flat() : [];
    if (auth === "service") return { headers: { authorization: `Bearer ${stack.state.serviceToken}` } };
    if (auth === "key") return { headers: { authorization: `Bearer ${world.org.apiKey}` } };
    if (auth === "member")
      return {
        headers: { ...cookieOf("owner"), origin: stack.state.appUrl },
        query: { org: world.org.orgId },
      };
    return { headers: cookieOf(address.startsWith("/admin") ? "operator" : "owner") };
  }

  function segmentsOf(address: string) {
    return Object.fromEntries(
      [...address.matchAll(/\[\W*(\w+)\]/g)].map((match) => {
        const upTo = address.slice(0, match.index + match[0].length);
        return [match[1], Object.entries(world.segments).find(([end]) => upTo.endsWith(end))?.[1] ?? 1];
      }),
    );
  }

  async function send(method: string, address: string, input: Input, given = {}): Promise<Reply> {
    const path = address.replace(/\[\W*(\w+)\]/g, (_, name) => toUrl(input.path?.[name]) || "%20");
    const query = Object.entries(input.query ?? {}).flatMap(([name, value]) =>
      [value ?? []].flat().map((each) => `${name}=${toUrl(each)}`),
    );
    const body = input.bytes ?? toJson(input.body);
    // A visitor of its own each time, or the public forms would soon only say "too many".
    const headers = { "x-forwarded-for": `10.${randomBytes(3).join(".")}`, ...given, ...input.headers };
    if (address.includes("webhooks") && typeof body === "string") {
      const signed = { payload: body, secret: stack.env.STRIPE_WEBHOOK_SECRET };
      headers["stripe-signature"] ??= stripe().webhooks.generateTestHeaderString(signed);
    }
    const url = `${stack.state.appUrl}${path}?${query.join("&")}`;
    const response = await fetch(url, { method, headers, body, redirect: "manual", ...{ duplex: "half" } });
    const text = await response.text();
    const problem = response.headers.get("content-type")?.includes("problem+json")
      ? JSON.parse(text)
      : JSON.parse(text.match(/^\w+:(\{"ok":false.*)/m)?.[1] ?? "{}").problem;
    return { status: response.status, text, problem };
  }

  const served = productFiles(["app"]).flatMap(({ file, text }): Promise<Target>[] => {
    if (!/\/(route\.ts|page\.tsx)$/.test(file)) return [];
    const address = addressOf(file.replace("/route.ts", ""));
    const kind = file.endsWith("page.tsx") ? "page" : "route";
    const read = [...text.matchAll(/(?:query|searchParams\))\.(\w+)/g)].map(([, name]) => [name, 1]);
    const query = { ...Object.fromEntries(read), ...world.queries[address] };
    const methods =
      kind === "page"
        ? ["GET"]
        : new Set(
            text
              .match(/^export .*/gm)
              .join()
              .match(/\b(GET|POST|PUT|PATCH|DELETE)\b/g),
          );
    return [...methods].map(async (method) => {
      const isGuarded = kind === "route" && text.includes("guardRoute(");
      const guard = isGuarded && (await import(resolve(file)))[method].options;
      const caller = callerOf(guard, address);
      const hasBody = !/GET|DELETE/.test(method);
      const sent = hasBody
        ? { query: caller.query ?? {}, body: world.bodies[address] ?? {} }
        : { query: { ...caller.query, ...query } };
      // A feature's public route answers a bad body in whatever way its caller expects.
      const answersWithProblem = !address.includes("unknown") && !isListedPublic(file, method);
      return {
        name: `${method} ${address}`,
        kind,
        readsBody: hasBody && (guard ? Boolean(guard.input && !guard.flag) : answersWithProblem),
        valid: { path: segmentsOf(address), ...sent },
        send: (input) => send(method, address, input, caller.headers),
      };
    });
  });

  const order = Object.keys(world.actions);
  const actions = (await serverActions())
    .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name))
    .map(({ id, name, filename, page }): Target => {
      if (!world.actions[name]) throw new Error(`Give ${name} a valid input in features/<name>/samples.ts.`);
      const isPublic =
        (filename.endsWith("(auth)/actions.ts") && name !== "setPassword") || name === "signOut";
      const who = filename.includes("(auth)") ? "user" : filename.includes("admin/") ? "operator" : "owner";
      const headers = { "next-action": id, origin: stack.state.appUrl, ...(!isPublic && cookieOf(who)) };
      return {
        name,
        kind: "action",
        valid: { body: world.actions[name] },
        send({ body, ...input }) {
          // React doubles the "$" that starts a string.
          const bytes = input.bytes ?? toJson([body]).replace(/(?<=[:,[])"\$/g, () => '"$$');
          return send("POST", page, { ...input, path: segmentsOf(page), bytes }, headers);
        },
      };
    });
  return [...(await Promise.all(served)), ...actions];
}

/** The path to each value in an input. */
export function fieldsOf(value: unknown, path: string[] = []): [path: string[], valid: unknown][] {
  const inner =
    typeof value === "object"
      ? Object.entries(value).flatMap(([key, each]) => fieldsOf(each, [...path, key]))
      : [];
  return path.length > 1 ? [[path, value], ...inner] : inner;
}

export function withField(input, [key, ...rest]: string[], value: unknown) {
  return Object.assign(structuredClone(input), {
    [key]: rest.length ? withField(input[key], rest, value) : value,
  });
}
