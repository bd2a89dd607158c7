// Use one of these as a job's trigger, and `event.data` is typed.
export * from "./event-types/billing";
export * from "./event-types/team";
export * from "./event-types/terms";
export * from "./event-types/usage";
