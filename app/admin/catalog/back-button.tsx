"use client";

import { useRouter } from "next/navigation";
import { Button } from "@/components/ui/button";

/** Back to the form, as it was filled in. A review that was opened in a new tab has none, and leads to the catalog. */
export function BackButton() {
  const router = useRouter();
  const back = () => (history.length > 1 ? router.back() : router.push("/admin/catalog"));
  return (
    <Button type="button" variant="outline" onClick={back}>
      Back
    </Button>
  );
}
