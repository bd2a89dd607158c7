import { Field, SelectField } from "@/components/forms/field";
import { CANCEL_REASONS, MAX_COMMENT_LENGTH } from "@/lib/billing/cancellations";

export function ReasonFields() {
  return (
    <div className="grid grid-cols-1 gap-4 sm:grid-cols-2">
      <SelectField name="feedback" label="Why are you cancelling? (optional)">
        <option value="">I would rather not say</option>
        {Object.entries(CANCEL_REASONS).map(([key, words]) => (
          <option key={key} value={key}>
            {words}
          </option>
        ))}
      </SelectField>
      <Field
        name="comment"
        label="Anything to add? (optional)"
        maxLength={MAX_COMMENT_LENGTH}
        autoComplete="off"
      />
    </div>
  );
}
