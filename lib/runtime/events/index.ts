// Use one of these as a job's trigger, and `event.data` is typed.
export * from "./billing";
export * from "./team";
export * from "./terms";
export * from "./top-ups";
export * from "./usage";
