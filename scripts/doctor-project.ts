import { allJobs } from "@/inngest/all-jobs";
import type { Project } from "@/lib/doctor";
import { type SchemaReport, schemaReport } from "@/lib/doctor/schema";
import { featureFiles, importFeatureEnvs, importFiles } from "./feature-files";
import { readPricing } from "./pricing-file";
import { migrationFiles, rehearseMigrations } from "./rehearse-migrations";

const asError = (error: unknown) => (error instanceof Error ? error : new Error(String(error)));

async function migratedSchema() {
  const database = await rehearseMigrations();
  const { rows } = await database.query<{ report: unknown }>("select public.schema_report() as report");
  await database.close();
  return schemaReport.parse(rows[0]?.report);
}

/** Reads from the source files what the services are expected to have. */
export async function readProject(): Promise<Project> {
  let schema: Promise<SchemaReport | Error> | undefined;
  const jobs = allJobs(await importFiles(featureFiles("jobs.ts")));
  return {
    featureEnvs: await importFeatureEnvs(),
    catalog: await readPricing("pricing.config.ts").catch(asError),
    async migrations() {
      schema ??= migratedSchema().catch(asError);
      return { files: migrationFiles(), result: await schema };
    },
    jobs: jobs.map((job) => ({
      id: job.id(),
      triggers: (job.opts.triggers ?? []).map((trigger: unknown) => {
        const { cron, event } = Object(trigger);
        return cron ?? event.name ?? event;
      }),
    })),
  };
}
