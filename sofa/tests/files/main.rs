//! SOFA files in every form, made here and read back.

mod conventions;
mod damage;
mod delays;
mod geometry;
mod labels;
mod layouts;
mod making;
mod storage;
mod writing;
