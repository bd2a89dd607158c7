import { Notice } from "@/components/ui/notice";
import { formatOff } from "@/lib/billing/discounts";
import type { CheckedCode } from "@/lib/billing/promotion-codes";

/** Says what the code in a link gives, or why it gives nothing. */
export function CodeNotice({ code, fault }: CheckedCode) {
  if (fault) return <Notice tone="warning" title={fault} />;
  if (!code) return null;
  return (
    <Notice title={`The code ${code.code} gives ${formatOff(code.discount)}`}>
      It is applied when you choose a plan that shows it.
    </Notice>
  );
}
