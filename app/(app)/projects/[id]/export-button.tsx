"use client";

import { Download } from "lucide-react";
import { useSnapshot } from "@/components/entitlements/provider";
import { buttonStyle } from "@/components/ui/button";

/** A plain link, so that the browser streams a large file to disk. */
export function ExportButton({ projectId }: { projectId: string }) {
  const { org } = useSnapshot();
  return (
    <a href={`/projects/${projectId}/export?org=${org.id}`} className={buttonStyle({ variant: "outline" })}>
      <Download /> Export CSV
    </a>
  );
}
