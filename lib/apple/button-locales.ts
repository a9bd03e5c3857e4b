/**
 * The locales of Apple's button images, each with the "sign in" and the "continue" title. The titles
 * are model-written, not Apple's: Apple publishes no list. They serve as the accessible name, and
 * show only when the image does not load. Within a language, the first locale is the default.
 */
export const titles = {
  ar_SA: ['تسجيل الدخول باستخدام Apple', 'المتابعة باستخدام Apple'],
  ca_ES: ['Inicia la sessió amb Apple', 'Continua amb Apple'],
  cs_CZ: ['Přihlásit se přes Apple', 'Pokračovat přes Apple'],
  da_DK: ['Log ind med Apple', 'Fortsæt med Apple'],
  de_DE: ['Mit Apple anmelden', 'Mit Apple fortfahren'],
  el_GR: ['Σύνδεση μέσω Apple', 'Συνέχεια μέσω Apple'],
  en_US: ['Sign in with Apple', 'Continue with Apple'],
  en_GB: ['Sign in with Apple', 'Continue with Apple'],
  es_MX: ['Iniciar sesión con Apple', 'Continuar con Apple'],
  es_ES: ['Iniciar sesión con Apple', 'Continuar con Apple'],
  fi_FI: ['Kirjaudu sisään Applella', 'Jatka Applella'],
  fr_FR: ['Se connecter avec Apple', 'Continuer avec Apple'],
  fr_CA: ['Se connecter avec Apple', 'Continuer avec Apple'],
  hr_HR: ['Prijava putem Applea', 'Nastavi putem Applea'],
  hu_HU: ['Bejelentkezés az Apple-lel', 'Folytatás az Apple-lel'],
  id_ID: ['Masuk dengan Apple', 'Lanjutkan dengan Apple'],
  it_IT: ['Accedi con Apple', 'Continua con Apple'],
  iw_IL: ['התחברות באמצעות Apple', 'המשך באמצעות Apple'],
  ja_JP: ['Appleでサインイン', 'Appleで続ける'],
  ko_KR: ['Apple로 로그인', 'Apple로 계속하기'],
  ms_MY: ['Daftar masuk dengan Apple', 'Teruskan dengan Apple'],
  nl_NL: ['Log in met Apple', 'Ga door met Apple'],
  no_NO: ['Logg på med Apple', 'Fortsett med Apple'],
  pl_PL: ['Zaloguj się przez Apple', 'Kontynuuj z Apple'],
  pt_PT: ['Iniciar sessão com a Apple', 'Continuar com a Apple'],
  pt_BR: ['Iniciar sessão com a Apple', 'Continuar com a Apple'],
  ro_RO: ['Autentificare cu Apple', 'Continuați cu Apple'],
  ru_RU: ['Вход с Apple', 'Продолжить с Apple'],
  sk_SK: ['Prihlásiť sa cez Apple', 'Pokračovať cez Apple'],
  sv_SE: ['Logga in med Apple', 'Fortsätt med Apple'],
  th_TH: ['ลงชื่อเข้าด้วย Apple', 'ดำเนินการต่อด้วย Apple'],
  tr_TR: ['Apple ile Giriş Yap', 'Apple ile Devam Et'],
  uk_UA: ['Вхід з Apple', 'Продовжити з Apple'],
  vi_VI: ['Đăng nhập bằng Apple', 'Tiếp tục với Apple'],
  zh_CN: ['通过 Apple 登录', '通过 Apple 继续'],
  zh_TW: ['使用 Apple 登入', '使用 Apple 繼續'],
  zh_HK: ['使用 Apple 登入', '使用 Apple 繼續'],
} as const;

/** One of Apple's locale codes, such as `pt_BR`. */
export type AppleLocale = keyof typeof titles;

/** Every locale that Apple has button images for. */
export const appleLocales = Object.keys(titles) as AppleLocale[];

/** Turns Apple's code into a BCP 47 language tag. `Intl` replaces the old code `iw` with `he`. */
export function toLanguageTag(locale: AppleLocale): string {
  // Apple writes VI for Vietnam, whose region code is VN.
  if (locale === 'vi_VI') return 'vi-VN';
  return new Intl.Locale(locale.replace('_', '-')).baseName;
}

/** Apple's codes for Hebrew, and for the two written forms of Norwegian. */
const APPLE_LANGUAGE_CODES: Record<string, string> = { he: 'iw', nb: 'no', nn: 'no' };

/** Regions that have no image of their own, and are closer to another locale than to the default. */
const REGIONAL_FALLBACKS: [RegExp, AppleLocale][] = [
  [/^zh-Hant-MO/, 'zh_HK'],
  [/^en-Latn-(AU|IE|IN|NZ|SG|ZA)/, 'en_GB'],
];

/** Apple's closest locale, or undefined if it has none in that language. Throws if the tag is invalid. */
export function closestLocale(languageTag: string): AppleLocale | undefined {
  // maximize() fills in the likely script and region, so that zh-TW becomes zh-Hant-TW.
  const wanted = new Intl.Locale(languageTag).maximize();
  const language = APPLE_LANGUAGE_CODES[wanted.language] ?? wanted.language;
  const sameLanguage = appleLocales
    .filter((locale) => locale.startsWith(`${language}_`))
    .map((locale) => ({ locale, tag: new Intl.Locale(toLanguageTag(locale)).maximize() }));
  const sameScript = sameLanguage.filter(({ tag }) => tag.script === wanted.script);
  return (
    sameScript.find(({ tag }) => tag.region === wanted.region)?.locale ??
    REGIONAL_FALLBACKS.find(([pattern]) => pattern.test(wanted.baseName))?.[1] ??
    (sameScript[0] ?? sameLanguage[0])?.locale
  );
}

/** Whether the text is a BCP 47 language tag, such as `de` or `pt-BR`. */
export function isLanguageTag(text: string): boolean {
  try {
    return /^[a-z]{2,3}(-|$)/i.test(new Intl.Locale(text).baseName);
  } catch {
    return false;
  }
}

/** Entries beyond this are ignored, so that a long header cannot cause much work. */
const MAX_LANGUAGES = 20;

/** The best of Apple's locales for an `Accept-Language` header. The fallback is `en_US`. */
export function negotiateLocale(header: string | null): AppleLocale {
  const preferences = (header ?? '').split(',', MAX_LANGUAGES).map((entry) => {
    const [tag = '', weight = '1'] = entry.split(/;\s*q=/i);
    return { tag: tag.trim(), weight: Number(weight) };
  });
  const matches = preferences
    .filter(({ tag, weight }) => weight > 0 && isLanguageTag(tag))
    .sort((a, b) => b.weight - a.weight)
    .flatMap(({ tag }) => closestLocale(tag) ?? []);
  return matches[0] ?? 'en_US';
}
