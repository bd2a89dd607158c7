-- The versions that orgs hold for life, for the console. They are not in priced_versions, so no move can name one.
create view public.lifetime_counts with (security_invoker = true) as
select version.id, key, number, name, currency, once_price, orgs
from public.plan_versions version
join (
  select plan_version_id, count(distinct org_id) as orgs from public.lifetime_purchases where grant_id is not null group by 1
) held on plan_version_id = version.id;
grant select on public.lifetime_counts to service_role;
