// Exits with 1 if a variable is wrong, ours or a feature's. next.config.ts runs it in a production build on Vercel.
import { envOrExit } from "@/lib/env";
import { faultsOf } from "@/lib/features/env";
import { importFeatureEnvs } from "./feature-files";

envOrExit(faultsOf(await importFeatureEnvs()));
