import { readFileSync } from "node:fs";
import { sharedBuild } from "./prepare";
import { readReply, type TestStack } from "./test-stack";

type Entry = { exportedName: string; filename: string; workers: object };

/** Every server action in the build, with its id and a page that serves it. */
export async function serverActions() {
  const manifest = readFileSync(`${await sharedBuild()}/server/server-reference-manifest.json`, "utf8");
  return Object.entries<Entry>(JSON.parse(manifest).node).map(
    ([id, { exportedName, filename, workers }]) => ({
      id,
      name: exportedName,
      filename,
      page: addressOf(Object.keys(workers).at(-1)),
    }),
  );
}

/** "app/(app)/usage/page.tsx" is served at "/usage". */
export const addressOf = (file: string) => file.replace(/^app|\/\(\w+\)|\/page(\.tsx)?$/g, "") || "/";

// What the router sends when it moves between two signed-in pages: the server then skips their layout.
const inside = (shell: string) => [
  "",
  { children: [shell, { children: ["elsewhere", { children: ["__PAGE__", {}] }] }] },
];

/** The requests that a browser makes, with its cookies but none of its scripts. */
export function visitor(stack: TestStack) {
  const jar = new Map<string, string>();

  const cookie = () => [...jar].map((pair) => pair.join("=")).join("; ");
  const send = async (address: string, { headers = {}, body = undefined } = {}) =>
    receive(await stack.api(address, { body, headers: { cookie: cookie(), ...headers } }));

  function receive(reply: Awaited<ReturnType<typeof readReply>>) {
    for (const line of reply.headers.getSetCookie()) {
      const [, name, value] = line.match(/^([^=]+)=([^;]*)/);
      if (value) jar.set(name, value);
      else jar.delete(name);
    }
    const location =
      reply.headers.get("location") ?? reply.headers.get("x-action-redirect")?.replace(/;\w+$/, "");
    return { ...reply, location };
  }

  async function visit(address: string, headers = {}) {
    const reply = await send(address, { headers });
    if (reply.location) return visit(reply.location, headers);
    // React separates adjacent pieces of text with an empty comment.
    return { ...reply, address, body: reply.body.replaceAll("<!-- -->", "") };
  }

  async function submitInProcess(name: string, fields: object) {
    const headers = { cookie: cookie(), origin: stack.state.appUrl };
    const reply = receive(await readReply(await stack.inProcess().callAction(name, fields, headers)));
    if (reply.status >= 400) throw new Error(`${name} ended with the status ${reply.status}.`);
    return { ...reply, ...(reply.location ? { ok: true } : reply.body) };
  }

  async function submitOverHttp(name: string, fields: object) {
    const { id, page } = (await serverActions()).find((action) => action.name === name);
    const { encodeReply } = await import("next/dist/compiled/react-server-dom-webpack/client.node.js");
    const body = fields instanceof FormData ? await encodeReply([fields]) : JSON.stringify([fields]);
    const type = typeof body === "string" && { "content-type": "text/plain" };
    const reply = await send(page, {
      headers: { "next-action": id, origin: stack.state.appUrl, ...type },
      body,
    });
    return { ...reply, ...(reply.location ? { ok: true } : JSON.parse(reply.body.match(/\{"ok":.*/)[0])) };
  }

  return {
    jar,
    /** One request. */
    get: (address: string) => send(address),
    /** Follows redirects. `address` is where they ended. */
    visit,
    /** The component payload of a page alone. */
    navigate: (address: string) =>
      visit(address, {
        rsc: "1",
        "next-router-state-tree": encodeURIComponent(
          JSON.stringify(inside(address.startsWith("/admin") ? "admin" : "(app)")),
        ),
      }),
    /** Calls a server action with an object or a FormData. `code` is "ok", or that of the problem. */
    async submit(name: string, fields = {}) {
      const result = await (stack.inProcess() ? submitInProcess : submitOverHttp)(name, fields);
      return { ...result, code: result.ok ? "ok" : result.problem.code };
    },
  };
}

export async function signedIn(stack: TestStack, { email, password }) {
  const browser = visitor(stack);
  const { problem } = await browser.submit("signIn", { email, password });
  if (problem) throw new Error(problem.detail);
  return browser;
}
