/** The values of `--cost`, each of which may hold several settings. */
export function costOverrides(settings: readonly string[] = []): Record<string, string> {
  const pairs = settings.flatMap((setting) => setting.split(',')).map((setting) => setting.split(/=(.*)/));
  return Object.fromEntries(pairs.map(([key, value = '']) => [key.trim(), value.trim()]));
}
