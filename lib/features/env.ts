import { z } from "zod";
import { ENV_NAMES, EnvError, readVariable } from "@/lib/env";

type Schemas = Record<string, z.ZodType>;

/** Call it for the variables' values. */
export type FeatureEnv<Variables extends Schemas = Schemas> = {
  (): z.output<z.ZodObject<Variables>>;
  variables: Variables;
  local: { [Name in keyof Variables]?: string };
};

/**
 * Declares a feature's environment variables, as the default export of `features/<name>/env.ts`.
 * `local` has the values for tests, and for `npm run dev` where you have set none.
 *
 * The function that it returns gives the parsed values, or throws an `EnvError` that names each wrong one.
 * It reads them when it is called, so call it inside your handlers: `next build` runs without variables.
 *
 * @example
 * export default defineEnv({ variables: { MAPS_KEY: z.string() }, local: { MAPS_KEY: "local" } });
 */
export function defineEnv<Variables extends Schemas>({
  variables,
  local = {},
}: {
  variables: Variables;
  local?: NoInfer<FeatureEnv<Variables>["local"]>;
}): FeatureEnv<Variables> {
  const taken = ENV_NAMES.find((name) => name in variables);
  if (taken) throw new EnvError(`A feature cannot declare ${taken}. Read it with env() from lib/env.`);

  function read() {
    const { values, faults } = parse(variables);
    if (!values) throw EnvError.listing(faults);
    return values;
  }
  return Object.assign(read, { variables, local });
}

/** A line for each wrong variable of these features, such as "MAPS_KEY is not set". */
export function faultsOf(features: FeatureEnv[]): string[] {
  return [...new Set(features.flatMap(({ variables }) => parse(variables).faults))];
}

function parse<Variables extends Schemas>(variables: Variables) {
  const given = Object.fromEntries(Object.keys(variables).map((name) => [name, readVariable(name)]));
  const { data, error } = z.object(variables).safeParse(given);
  const faults = (error?.issues ?? []).map(({ path, message }) => {
    const name = String(path[0]);
    return given[name] ? `${name} is wrong: ${message}` : `${name} is not set`;
  });
  return { values: data, faults };
}
