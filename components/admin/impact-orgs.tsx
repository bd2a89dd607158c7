"use client";

import Link from "next/link";
import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { Card, CardHeader } from "@/components/ui/card";
import { Cell, HeadCell, Table } from "@/components/ui/table";
import { formatNumber } from "@/lib/catalog";
import type { ImpactGroup } from "@/lib/operator/impact/catalog";

const PAGE_SIZE = 20;

/** `orgs` are those after the first `skipped`, out of `total`. */
type Props = ImpactGroup & { skipped: number; total: number; children: ReactNode };

/** Paged in the browser, because asking the server for another page would work the whole impact out again. */
export function ImpactOrgs({ title, orgs, skipped, total, children }: Props) {
  const [wanted, setStart] = useState(0);
  const start = wanted < orgs.length ? wanted : 0;
  const end = Math.min(start + PAGE_SIZE, orgs.length);
  return (
    <Card aria-label={title}>
      <CardHeader title={title} />
      <Table label={title}>
        <thead>
          <tr>
            <HeadCell className="w-2/5">Org</HeadCell>
            <HeadCell>What</HeadCell>
          </tr>
        </thead>
        <tbody>
          {orgs.slice(start, end).map(({ orgId, name, lines }) => (
            <tr key={orgId} className="align-top">
              <Cell className="wrap-anywhere">
                <Link href={`/admin/customers/${orgId}`} prefetch={false} className="font-medium text-accent">
                  {name}
                </Link>
              </Cell>
              <Cell className="whitespace-pre-line text-subtle">{lines.join("\n")}</Cell>
            </tr>
          ))}
        </tbody>
      </Table>
      {orgs.length > PAGE_SIZE && (
        <nav aria-label="Pages" className="flex items-center gap-2 border-t px-5 py-3 text-sm text-subtle">
          <span className="mr-auto">
            {formatNumber(skipped + start + 1)} to {formatNumber(skipped + end)} of {formatNumber(total)}
          </span>
          <Button
            variant="outline"
            size="sm"
            disabled={start === 0}
            onClick={() => setStart(start - PAGE_SIZE)}
          >
            Previous
          </Button>
          <Button variant="outline" size="sm" disabled={end === orgs.length} onClick={() => setStart(end)}>
            Next
          </Button>
        </nav>
      )}
      {children}
    </Card>
  );
}
