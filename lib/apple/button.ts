import {
  type AppleLocale,
  appleLocales,
  closestLocale,
  isLanguageTag,
  titles,
} from './button-locales';

export const BUTTON_ORIGIN = 'https://appleid.cdn-apple.com';

const paths = {
  center: '/appleid/button',
  left: '/appleid/button/left',
  logo: '/appleid/button/logo',
};
const all = ['center', 'left', 'logo'] as const;
const titled = ['center', 'left'] as const;
const left = ['left'] as const;

export type ButtonParameter = {
  /** Apple's name for it. */
  query?: string;
  /** The images that take it. */
  variants: readonly (keyof typeof paths)[];
  default?: string | number | boolean;
} & ({ min: number; max: number } | { values: readonly (string | boolean)[] });

/** Everything that Apple's button images take. The props, the checks and /button come from this. */
export const buttonParameters = {
  variant: { variants: all, values: all, default: 'center' },
  type: { query: 'type', variants: titled, values: ['sign-in', 'continue'], default: 'sign-in' },
  locale: { query: 'locale', variants: titled, values: appleLocales, default: 'en_US' },
  color: { query: 'color', variants: all, values: ['black', 'white'] },
  border: { query: 'border', variants: all, values: [false, true], default: false },
  width: { query: 'width', variants: titled, min: 130, max: 375, default: 140 },
  height: { query: 'height', variants: titled, min: 30, max: 64, default: 30 },
  size: { query: 'size', variants: ['logo'], min: 30, max: 64, default: 30 },
  borderRadius: { query: 'border_radius', variants: all, min: 0, max: 50, default: 15 },
  scale: { query: 'scale', variants: all, min: 1, max: 6 },
  logoSize: { query: 'logo-size', variants: left, values: ['small', 'medium', 'large'] },
  logoPosition: { query: 'logo-position', variants: left, min: 0, max: 182, default: 0 },
  labelPosition: { query: 'label-position', variants: left, min: 0, max: 182, default: 0 },
} as const satisfies Record<string, ButtonParameter>;

type Parameters = typeof buttonParameters;
export type ButtonOption = keyof Parameters;

export type ButtonOptions = {
  [Name in Exclude<ButtonOption, 'locale'>]?: Parameters[Name] extends {
    values: readonly (infer Value)[];
  }
    ? Value
    : number;
} & {
  /** Apple's code (`pt_BR`) or a language tag (`pt-BR`). A language that Apple lacks gets English. */
  locale?: string;
};

export const buttonEntries = Object.entries(buttonParameters) as [ButtonOption, ButtonParameter][];

function findProblem(name: ButtonOption, options: Record<string, unknown>): string | undefined {
  const parameter: ButtonParameter = buttonParameters[name];
  const value = options[name];
  const variant = all.find((known) => known === options.variant) ?? 'center';

  if (!parameter.variants.includes(variant)) {
    return `applies only to the ${parameter.variants.join(' or ')} variant`;
  }
  if ('values' in parameter) {
    if (parameter.values.some((allowed) => allowed === value)) return;
    const choices = `must be one of ${parameter.values.join(', ')}`;
    if (name !== 'locale') return choices;
    return typeof value === 'string' && isLanguageTag(value)
      ? undefined
      : `${choices}, or a language tag`;
  }
  if (!Number.isInteger(value) || Number(value) < parameter.min || Number(value) > parameter.max) {
    return `must be a whole number from ${parameter.min} to ${parameter.max}`;
  }
  if (name === 'logoPosition' || name === 'labelPosition') {
    const isWidthUsable = !findProblem('width', options);
    const half = Math.floor(
      Number(isWidthUsable ? options.width : buttonParameters.width.default) / 2,
    );
    if (Number(value) > half) return `must be at most half the width, so from 0 to ${half}`;
  }
}

/** A sentence for each option that Apple would answer with a bare 404. */
export function findButtonProblems(
  options: Record<string, unknown>,
): Partial<Record<ButtonOption, string>> {
  const problems = buttonEntries.flatMap(([name]) => {
    const problem = options[name] !== undefined && findProblem(name, options);
    return problem ? [[name, `${name} ${problem}.`] as const] : [];
  });
  return Object.fromEntries(problems);
}

export function checkButtonOptions(options: ButtonOptions): void {
  const problems = Object.values(findButtonProblems(options));
  if (problems.length > 0) throw new RangeError(`Apple button: ${problems.join(' ')}`);
}

export function buttonLocale({ locale = 'en_US' }: ButtonOptions): AppleLocale {
  return appleLocales.find((code) => code === locale) ?? closestLocale(locale) ?? 'en_US';
}

export function buttonTitle(options: ButtonOptions): string {
  return titles[buttonLocale(options)][options.type === 'continue' ? 1 : 0];
}

/** In CSS pixels. */
export function buttonSize(options: ButtonOptions): { width: number; height: number } {
  const { width, height, size } = buttonParameters;
  return options.variant === 'logo'
    ? { width: options.size ?? size.default, height: options.size ?? size.default }
    : { width: options.width ?? width.default, height: options.height ?? height.default };
}

export function buttonImageUrl(options: ButtonOptions, origin: string = BUTTON_ORIGIN): string {
  checkButtonOptions(options);
  const url = new URL(paths[options.variant ?? 'center'], origin);
  for (const [name, { query }] of buttonEntries) {
    if (!query || options[name] === undefined) continue;
    url.searchParams.set(query, name === 'locale' ? buttonLocale(options) : String(options[name]));
  }
  return url.href;
}

/** The same image for 1x, 2x and 3x screens, unless `scale` fixes one. */
export function buttonSrcSet(options: ButtonOptions, origin?: string): string {
  if (options.scale) return buttonImageUrl(options, origin);
  return [1, 2, 3]
    .map((scale) => `${buttonImageUrl({ ...options, scale }, origin)} ${scale}x`)
    .join(', ');
}
