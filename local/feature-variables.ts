import { importFeatureEnvs } from "@/scripts/feature-files";
import { variable } from "./settings";

/** The names of the variables in every `features/<name>/env.ts`, and the local values of those that have one. */
export async function featureVariables(root?: string) {
  const features = await importFeatureEnvs(root);
  const names = features.flatMap(({ variables }) => Object.keys(variables));
  const local: Record<string, string> = Object.assign({}, ...features.map((feature) => feature.local));
  return { names, local };
}

/** For `npm run dev`, `npm run preview` and scripts beside them: gives each variable that is blank its local value. */
export async function fillFeatureVariables(root?: string) {
  const { local } = await featureVariables(root);
  for (const [name, value] of Object.entries(local)) if (!variable(name)) process.env[name] = value;
}

/**
 * For tests: replaces each variable with its local value, so that a real key never reaches one. One that has
 * no local value is left blank, not missing, so that Next.js does not fill it in from an .env file.
 */
export async function isolateFeatureVariables(root?: string) {
  const { names, local } = await featureVariables(root);
  for (const name of names) process.env[name] = local[name] ?? "";
}
