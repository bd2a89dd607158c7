// vitest.config.ts puts this in the place of "next/headers".
import { currentScope } from "./request-scope";

export const headers = () => Promise.resolve(currentScope("headers").request.headers);

export async function cookies() {
  const { request, outgoing } = currentScope("cookies");
  // Later reads in the same request see a change.
  const change =
    (method: "set" | "delete") =>
    (cookie, ...rest) => {
      const { name, value } = outgoing.cookies[method](cookie, ...rest).get(cookie.name ?? cookie);
      request.cookies.set(name, value);
    };
  return {
    get: (name: string) => request.cookies.get(name),
    getAll: () => request.cookies.getAll(),
    has: (name: string) => request.cookies.has(name),
    set: change("set"),
    delete: change("delete"),
  };
}
