//! SOFA files in every form, made here and read back.

mod conventions;
mod damage;
mod geometry;
mod making;
