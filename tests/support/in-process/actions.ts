import path from "node:path";
import type { NextRequest } from "next/server";
import { productFiles } from "../source";
import { inRequestScope } from "./request-scope";

async function findAction(name: string) {
  for (const { file, text } of productFiles()) {
    if (!/^["']use server["']/m.test(text) || !text.includes(name)) continue;
    const action = (await import(path.resolve(file)))[name];
    if (action) return action;
  }
  throw new Error(`No file that starts with "use server" exports an action named ${name}.`);
}

/** Calls a server action, and answers with its result as JSON. */
export async function callAction(name: string, fields: object, request: NextRequest) {
  const action = await findAction(name);
  return inRequestScope(request, async () => Response.json((await action(fields)) ?? null));
}
