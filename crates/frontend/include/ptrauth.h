/* Pointer authentication, as on a target that has none. */
#ifndef __OBJC_ARC_PTRAUTH_H
#define __OBJC_ARC_PTRAUTH_H

typedef __UINTPTR_TYPE__ ptrauth_extra_data_t;
typedef __UINTPTR_TYPE__ ptrauth_generic_signature_t;

#define ptrauth_strip(value, ...) (value)
#define ptrauth_sign_constant(value, ...) (value)
#define ptrauth_sign_unauthenticated(value, ...) (value)
#define ptrauth_auth_and_resign(value, ...) (value)
#define ptrauth_auth_data(value, ...) (value)
#define ptrauth_auth_function(value, ...) (value)
#define ptrauth_blend_discriminator(pointer, integer) ((ptrauth_extra_data_t)0)
#define ptrauth_string_discriminator(string) ((ptrauth_extra_data_t)0)

#endif
