// vitest.config.ts puts this in the place of "next/server".
import { currentScope } from "./request-scope";

export * from "next/server.js";

export const after = (task: unknown) => void currentScope("after").afterwards.push(task);
export const connection = async () => void currentScope("connection");
